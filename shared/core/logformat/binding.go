package logformat

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// mapping is [Options.Map], checked. An empty column name turns a field off.
type mapping map[field]string

func newMapping(given map[string]string) (mapping, error) {
	m := mapping{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		f, ok := fieldNamed(name)
		if !ok {
			return nil, fmt.Errorf("--map %s=%s: no field is named %q. Write --map FIELD=COLUMN, where FIELD is one of %s",
				name, given[name], name, strings.Join(Fields(), ", "))
		}
		m[f] = strings.TrimSpace(given[name])
	}
	return m, nil
}

func fieldNamed(name string) (field, bool) {
	if i := slices.IndexFunc(fieldNames, func(own string) bool { return squash(own) == squash(name) }); i >= 0 {
		return field(i), true
	}
	f, ok := map[string]field{"user": fieldUser, "device": fieldDevice, "ip": fieldAddress, "timestamp": fieldTime}[squash(name)]
	return f, ok
}

// rate says how much a row looks like the header: a point a field, and many for a time with a user.
func (r *Reader) rate(names []string) (points int) {
	h := newHeader(names)
	var found [fieldCount]bool
	for f := range fieldCount {
		if name := r.mapping[f]; name != "" {
			found[f] = h.named(name) >= 0
		} else {
			found[f] = len(h.candidates(f)) > 0
		}
		points += oneIf(found[f])
	}
	scopes := h.scopes()
	if slices.ContainsFunc(names, func(name string) bool { return name != "" && name[0] >= '0' && name[0] <= '9' }) {
		scopes = scopes[:1] // probably a row of values, whose dots are no paths
	}
	for _, l := range r.layouts {
		for _, sign := range l.signs() {
			if len(sign.Has) > 0 && len(sign.When) == 0 && slices.ContainsFunc(scopes, func(scope string) bool { return sign.fits(h, scope) }) {
				return points + 200
			}
		}
	}
	return points + 100*oneIf((found[fieldTime] || found[fieldDate]) && found[fieldUser])
}

// source is a column, or the part of it that a pattern picks.
type source struct {
	column int
	part   *regexp.Regexp
}

// sources gives a value from the first that has one.
type sources []source

func (s sources) read(cells []string) (value string, column int) {
	column = -1
	for i, from := range s {
		cell := cellAt(cells, from.column)
		if from.part != nil {
			cell = pick(from.part, cell)
		}
		if len(s) == 1 || given(cell) != "" {
			return cell, from.column
		}
		if i == 0 {
			value, column = cell, from.column
		}
	}
	return value, column
}

// pick returns a pattern's group, with the escapes of a URL undone.
func pick(part *regexp.Regexp, cell string) string {
	m := part.FindStringSubmatch(cell)
	if m == nil {
		return ""
	}
	if plain, err := url.PathUnescape(m[1]); err == nil {
		return plain
	}
	return m[1]
}

func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

// columns says where each field is.
type columns [fieldCount]sources

func (c *columns) uses(column int) bool {
	return slices.ContainsFunc(c[:], func(s sources) bool {
		return slices.ContainsFunc(s, func(from source) bool { return from.column == column })
	})
}

// binding is a layout laid over one file's header.
type binding struct {
	*Layout
	scope   string
	columns columns
	rules   []boundRule
}

type boundRule struct {
	*rule
	when    tests
	columns columns
}

// bind is called again whenever the header grows. The user's word comes first, then the
// layout's, then the common names. A column that was chosen by its common name stays.
func (b *binding) bind(h header, m mapping, sample [][]string) {
	c := &b.columns
	for name, ref := range b.Columns {
		c[name] = ref.in(h, b.scope)
	}
	if len(c[fieldUser]) == 0 {
		c[fieldUser] = c[fieldTypedName]
	}
	for f, name := range m {
		if c[f] = nil; name != "" && h.named(name) >= 0 {
			c[f] = sources{{column: h.named(name)}}
		}
	}
	for f := range fieldSession {
		if _, mapped := m[f]; mapped || len(c[f]) > 0 {
			continue
		}
		for _, i := range h.candidates(f) {
			// A provider's "device" or "status" is not ours, but a team may add columns under our own names.
			foreign := len(b.Columns) > 0 && (h.whole[i] != fieldKeys[f][0] || f != fieldDevice && f != fieldAgent && f != fieldFraud)
			if taken := c.uses(i) && f != fieldEmail; !taken && !foreign && suits(f, h.leaf[i], i, sample) {
				c[f] = sources{{column: i}}
				break
			}
		}
	}
	if len(c[fieldTime]) == 0 {
		c[fieldTime], c[fieldDate] = c[fieldDate], nil
	}
	b.rules = b.rules[:0]
	for i := range b.Rules {
		bound := boundRule{&b.Rules[i], b.Rules[i].When.in(h, b.scope, c), *c}
		for name, ref := range bound.Columns {
			bound.columns[name] = ref.in(h, b.scope)
		}
		b.rules = append(b.rules, bound)
	}
}

// match returns the first rule that a row meets, or nil.
func (b *binding) match(cells []string) *boundRule {
	for i := range b.rules {
		if b.rules[i].when.pass(cells) {
			return &b.rules[i]
		}
	}
	return nil
}

// recognise returns the layout that the file shows signs of. Among several, it is the
// one that makes something of the most rows.
func recognise(layouts []*Layout, h header, m mapping, sample [][]string) (best binding, found bool) {
	most, scopes := -1, h.scopes()
	for _, l := range layouts {
		for _, scope := range scopes {
			if !slices.ContainsFunc(l.signs(), func(s sign) bool {
				return s.fits(h, scope) && (len(s.When) == 0 || slices.ContainsFunc(sample, s.When.in(h, scope, &columns{}).pass))
			}) {
				continue
			}
			b, understood := binding{Layout: l, scope: scope}, 0
			b.bind(h, m, sample)
			for _, cells := range sample {
				rule := b.match(cells)
				understood += oneIf(rule != nil && kinds[rule.Is] != 0)
			}
			if understood > 0 && !l.Fallback {
				understood += len(sample)
			}
			if understood > most {
				best, most = b, understood
			}
		}
	}
	return best, most >= 0
}

// suits keeps a column called "type" or "kind" from being taken for the event unless it holds events.
func suits(f field, name string, column int, sample [][]string) bool {
	return f != fieldEvent || strings.HasPrefix(name, "event") && name != "event" ||
		slices.ContainsFunc(sample, func(cells []string) bool { return plainEvent(cellAt(cells, column)) != 0 })
}

// check names what is missing or doubtful. A provider's first rows may all be of events without a user.
func (b *binding) check(h header, m mapping, sample [][]string) error {
	shown := fmt.Sprintf("%.40q", h.names[:min(len(h.names), 30)])
	for f := range fieldCount {
		switch name := m[f]; {
		case name != "" && h.named(name) < 0:
			return fmt.Errorf("--map %s=%s: the file has no such column. It has %s", f, name, shown)
		case len(b.columns[f]) == 0 && (f == fieldTime || f == fieldUser) && !b.builtIn:
			return fmt.Errorf("found no %s column among %s. The file needs a header; name the column with --map %s=COLUMN", f, shown, f)
		case len(b.columns[f]) == 0 || name != "":
			continue
		}
		i := b.columns[f][0].column
		for twin := i + 1; twin < len(h.names); twin++ {
			differ := func(cells []string) bool {
				return cellAt(cells, twin) != "" && cellAt(cells, i) != "" && cellAt(cells, twin) != cellAt(cells, i)
			}
			// A layout tells an envelope's keys from the record's.
			alike := h.whole[twin] == h.whole[i] && (len(b.Columns) == 0 || h.names[twin] == h.names[i])
			if alike && slices.ContainsFunc(sample, differ) {
				return fmt.Errorf("columns %d (%q) and %d (%q) could both be %s: rename or remove one", i+1, h.names[i], twin+1, h.names[twin], f)
			}
		}
	}
	return nil
}
