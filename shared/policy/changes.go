package policy

import (
	"bytes"
	"encoding/json"
	"maps"
)

// Changes returns the patch that turns the default policy into this one.
func (p Policy) Changes() Patch {
	changes, defaults := p.settings(), Default().settings()
	maps.DeleteFunc(changes, func(name string, value json.RawMessage) bool { return bytes.Equal(value, defaults[name]) })
	return changes
}
