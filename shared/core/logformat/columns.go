package logformat

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"sessionguard/shared/core/logformat/tabular"
)

type field int

const (
	fieldTime field = iota
	fieldDate
	fieldUser
	fieldDevice
	fieldAddress
	fieldAgent
	fieldSuccess
	fieldFailed
	fieldEvent
	fieldEmail // recognised, and read by no rule
	fieldDeviceType
	fieldModule
	fieldCountry
	fieldRegion
	fieldCity
	fieldLatitude
	fieldLongitude
	fieldASN
	fieldISP
	fieldAnonymous
	fieldFraud
	// Only a layout or the user names a column for the fields from here on.
	fieldSession
	fieldRecord
	fieldTypedName
	fieldBrowser
	fieldOS
	fieldCount
)

// fieldNames follows the constants.
var fieldNames = strings.Fields(`time date user_id device_id ip_address user_agent success failed event email device_type module
	country region city latitude longitude asn isp anonymous fraud session record_id typed_name browser os`)

func (f field) String() string { return fieldNames[f] }

// Fields returns the names that [Options.Map] takes.
func Fields() []string { return slices.Clone(fieldNames) }

var fieldKeys = func() (all [fieldCount][]string) {
	for f, own := range fieldNames[:fieldSession] {
		for name := range strings.FieldsSeq(own + " " + words.Columns[own]) {
			all[f] = append(all[f], squash(name))
		}
	}
	return all
}()

// squash makes "User ID", "user_id" and "userId" one name.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

var (
	// envelope is what log streams and search engines wrap a record in.
	envelope = regexp.MustCompile(`^(?:detail\.data|data|detail|_source)\.`)
	// typeSuffix is what Log Analytics adds to the columns of a custom table.
	typeSuffix = regexp.MustCompile(`(?i)_[sdbtg]$`)
	remark     = regexp.MustCompile(`\s*[(\[].*[)\]]$`)
)

// header finds columns by name.
type header struct {
	names []string
	// whole holds the squashed names. leaf holds them without a path or a remark such as "(UTC)".
	whole, leaf []string
	// byPath finds the first column with a squashed name, its envelope included.
	byPath map[string]int
}

func newHeader(names []string) (h header) {
	h.byPath = map[string]int{}
	h.grow(names)
	return h
}

// grow takes in the names after those that it has.
func (h *header) grow(names []string) {
	for i := len(h.names); i < len(names); i++ {
		name := names[i]
		bare := remark.ReplaceAllString(name, "")
		h.whole = append(h.whole, squash(envelope.ReplaceAllString(name, "")))
		h.leaf = append(h.leaf, squash(bare[strings.LastIndexByte(bare, '.')+1:]))
		for _, key := range []string{squash(name), squash(typeSuffix.ReplaceAllString(name, ""))} {
			if _, taken := h.byPath[key]; !taken {
				h.byPath[key] = i
			}
		}
	}
	h.names = names
}

// find returns the column with a squashed name in a scope, or else in the nearest scope around that, or -1.
// A scope is the path of the object that holds a record, such as "detail.data.".
func (h header) find(scope, key string) int {
	for {
		if i, ok := h.byPath[squash(scope)+key]; ok {
			return i
		}
		if scope == "" {
			return -1
		}
		scope = scope[:strings.LastIndexByte(scope[:len(scope)-1], '.')+1]
	}
}

// scopes returns the paths that a record could be under, the outermost first.
func (h header) scopes() []string {
	all, seen := []string{""}, map[string]bool{}
	for _, name := range h.names {
		for i := range len(name) {
			if scope := name[:i+1]; name[i] == '.' && !seen[scope] && strings.Count(scope, ".") <= 3 && !strings.Contains(scope, tabular.ListMark) {
				all, seen[scope] = append(all, scope), true
			}
		}
	}
	slices.SortStableFunc(all, func(a, b string) int { return strings.Count(a, ".") - strings.Count(b, ".") })
	return all
}

// named finds a column as the user spelled it.
func (h header) named(name string) int {
	if i := slices.Index(h.names, name); i >= 0 {
		return i
	}
	return slices.Index(h.whole, squash(envelope.ReplaceAllString(name, "")))
}

// candidates returns the columns whose common names could hold a field, the likeliest first.
func (h header) candidates(f field) (columns []int) {
	for pass, names := range [][]string{h.whole, h.leaf} {
		for _, key := range fieldKeys[f] {
			for i, name := range names {
				if name != key || slices.Contains(columns, i) || strings.Contains(h.names[i], tabular.ListMark) {
					continue
				}
				if pass == 0 || !words.Names.Outermost[key] || !strings.Contains(h.names[i], ".") {
					columns = append(columns, i)
				}
			}
		}
	}
	return columns
}
