package provider

import (
	"encoding/json"
	"math"
	"strings"
	"time"
)

type claims map[string]json.RawMessage

// find tries a name whole before splitting it at dots, because namespaced
// claims are URLs.
func (c claims) find(name string) json.RawMessage {
	if value, ok := c[name]; ok && name != "" {
		return value
	}
	first, rest, nested := strings.Cut(name, ".")
	var inner claims
	if !nested || json.Unmarshal(c[first], &inner) != nil {
		return nil
	}
	return inner.find(rest)
}

// text returns a string claim, or a number or boolean as it is spelled.
func (c claims) text(name string) string {
	raw := c.find(name)
	var text string
	if len(raw) == 0 || json.Unmarshal(raw, &text) == nil || raw[0] == '{' || raw[0] == '[' {
		return text
	}
	return string(raw)
}

// list returns a claim that is one string or several.
func (c claims) list(name string) []string {
	var list []string
	if json.Unmarshal(c.find(name), &list) == nil {
		return list
	}
	if one := c.text(name); one != "" {
		return []string{one}
	}
	return nil
}

// time keeps fractions of a second, which decide whether a token came before
// or after its user's sessions were ended.
func (c claims) time(name string) time.Time {
	var seconds float64
	if json.Unmarshal(c[name], &seconds) != nil || seconds <= 0 {
		return time.Time{}
	}
	const year9999 = 253402300799
	return time.UnixMicro(int64(math.Round(min(seconds, year9999) * 1e6))).UTC()
}
