package audit

import "strings"

// WellFormed reports whether t is spelled as event types are, like SESSION_CREATED.
func (t Type) WellFormed() bool {
	return t != "" && len(t) <= 64 && strings.Trim(string(t), "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") == ""
}
