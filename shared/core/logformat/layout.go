package logformat

import (
	"bytes"
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

// Layout is the shape of one kind of log. docs/replay.md describes its file.
type Layout struct {
	Name string `yaml:"name"`
	// Advice is shown when a file holds no login, and says what to export. A built-in layout
	// without rules only gives advice.
	Advice string `yaml:"advice"`
	// Recognise lists signs, any one of which will do.
	Recognise []sign `yaml:"recognise"`
	// Columns, if empty, leaves every field to its common names.
	Columns map[field]reference `yaml:"columns"`
	// Rules are tried in order, and a row that meets none is ignored.
	Rules []rule `yaml:"rules"`
	// Fallback gives way to any other layout that makes something of the file.
	Fallback bool `yaml:"fallback"`
	// UTC says that times without a zone are always in UTC.
	UTC bool `yaml:"utc"`
	// ProviderDevices says that the device ids are the provider's, which no client will send.
	ProviderDevices bool `yaml:"provider_devices"`

	id      string
	builtIn bool
}

// sign is a set of columns that a file has, and perhaps what one of its first rows holds.
type sign struct {
	Has  []reference `yaml:"has"`
	When conditions  `yaml:"when"`
}

func (s sign) fits(h header, scope string) bool {
	return !slices.ContainsFunc(s.Has, func(r reference) bool { return len(r.in(h, scope)) == 0 })
}

// signs lets a layout that gives none fit every file.
func (l *Layout) signs() []sign {
	if len(l.Recognise) == 0 {
		return []sign{{}}
	}
	return l.Recognise
}

type rule struct {
	Is   string     `yaml:"is"`
	When conditions `yaml:"when"`
	// As names the event in reports.
	As string `yaml:"as"`
	// Why is what to tell the user about a row that is unsure.
	Why string `yaml:"why"`
	// Columns replace the layout's for these rows.
	Columns map[field]reference `yaml:"columns"`
}

const unsure = "unsure"

var kinds = map[string]Kind{"login": Login, "failure": Failure, "logout": Logout, "ending": Ending, "ignored": 0, unsure: 0}

// UnmarshalYAML reads a field's name.
func (f *field) UnmarshalYAML(node *yaml.Node) error {
	var known bool
	if *f, known = fieldNamed(node.Value); !known {
		return fmt.Errorf("line %d: no field is named %q; the fields are %s", node.Line, node.Value, strings.Join(Fields(), ", "))
	}
	return nil
}

// reference is written "column | other column ~ pattern with a (group)".
type reference []alternative

type alternative struct {
	name, key string
	part      *regexp.Regexp
}

// UnmarshalYAML reads a reference.
func (r *reference) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.ScalarNode {
		return fmt.Errorf("line %d: write a column's name, or several with | between them", node.Line)
	}
	for text := range strings.SplitSeq(node.Value, " | ") {
		name, pattern, picks := strings.Cut(text, " ~ ")
		a := alternative{name: name, key: squash(name)}
		if picks {
			var err error
			if a.part, err = regexp.Compile(pattern); err != nil || a.part.NumSubexp() != 1 {
				return fmt.Errorf("line %d: %q is not a regular expression with one (group)", node.Line, pattern)
			}
		}
		if a.key != "" {
			*r = append(*r, a)
		}
	}
	return nil
}

func (r reference) in(h header, scope string) (found sources) {
	for _, a := range r {
		if column := h.find(scope, a.key); column >= 0 {
			found = append(found, source{column, a.part})
		}
	}
	return found
}

// conditions must all hold.
type conditions []condition

// condition holds if a column, or a field written as $name, has any of the values.
type condition struct {
	of      reference
	field   *field
	accepts []func(value string) bool
}

// UnmarshalYAML reads a map from columns to values.
func (c *conditions) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.MappingNode {
		return fmt.Errorf("line %d: write when as {COLUMN: [VALUE, VALUE]}", node.Line)
	}
	for entry := range slices.Chunk(node.Content, 2) {
		for i, part := range entry {
			entry[i] = cmp.Or(part.Alias, part)
		}
		var next condition
		err := next.of.UnmarshalYAML(entry[0])
		if strings.HasPrefix(entry[0].Value, "$") {
			next.field = new(field)
			err = next.field.UnmarshalYAML(entry[0])
		}
		if err != nil {
			return err
		}
		values := entry[1:]
		if values[0].Kind == yaml.SequenceNode {
			values = values[0].Content
		}
		for _, value := range values {
			accepts, err := matcher(value.Value)
			if err != nil || value.Kind != yaml.ScalarNode {
				return errors.Join(fmt.Errorf("line %d: this is not a value or a ~pattern", value.Line), err)
			}
			next.accepts = append(next.accepts, accepts)
		}
		*c = append(*c, next)
	}
	return nil
}

// matcher ignores case, and the ways in which spreadsheets respell numbers and truth.
func matcher(want string) (func(string) bool, error) {
	number, err := strconv.ParseFloat(want, 64)
	switch {
	case want == "*", want == "":
		return func(value string) bool { return (given(value) == "") == (want == "") }, nil
	case want[0] == '~':
		pattern, err := regexp.Compile("(?i)" + want[1:])
		return func(value string) bool { return pattern.MatchString(value) }, err
	case want == "true", want == "false":
		return func(value string) bool { is, err := truth(value); return err == nil && is == (want == "true") }, nil
	case err == nil:
		return func(value string) bool {
			if value == "" || value[0] > '9' {
				return false
			}
			n, err := strconv.ParseFloat(value, 64)
			return err == nil && n == number
		}, nil
	default:
		return func(value string) bool { return strings.EqualFold(value, want) }, nil
	}
}

// tests are conditions laid over a header.
type tests []test

type test struct {
	from    sources
	accepts []func(string) bool
}

func (c conditions) in(h header, scope string, fields *columns) (bound tests) {
	for _, each := range c {
		t := test{each.of.in(h, scope), each.accepts}
		if each.field != nil {
			t.from = fields[*each.field]
		}
		bound = append(bound, t)
	}
	return bound
}

func (t tests) pass(cells []string) bool {
	return !slices.ContainsFunc(t, func(each test) bool { return !each.passes(cells) })
}

// passes tries each line, since a cell from a list has one for each item.
func (t test) passes(cells []string) bool {
	cell, _ := t.from.read(cells)
	for value := range strings.SplitSeq(cell, "\n") {
		if slices.ContainsFunc(t.accepts, func(accepts func(string) bool) bool { return accepts(value) }) {
			return true
		}
	}
	return false
}

// references returns every column that the layout names.
func (l *Layout) references() (all reference) {
	add := func(named map[field]reference, when conditions) {
		for _, r := range named {
			all = append(all, r...)
		}
		for _, c := range when {
			all = append(all, c.of...)
		}
	}
	add(l.Columns, nil)
	for _, r := range l.Rules {
		add(r.Columns, r.When)
	}
	return all
}

// ParseLayout reads a layout's file, which is YAML or JSON.
func ParseLayout(text []byte) (*Layout, error) {
	l, decoder := &Layout{Name: "your layout"}, yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(l); err != nil {
		return nil, fmt.Errorf("this is not a layout: %w", err)
	}
	for i, r := range l.Rules {
		if _, known := kinds[r.Is]; !known {
			return nil, fmt.Errorf("rule %d: is must be login, failure, logout, ending, ignored or unsure, not %q", i+1, r.Is)
		}
	}
	return l, nil
}

//go:embed layouts/*.yaml
var layoutFiles embed.FS

var builtIn = sync.OnceValue(func() (all []*Layout) {
	names, _ := fs.Glob(layoutFiles, "layouts/*.yaml") // the pattern is valid
	for _, name := range names {
		text, _ := layoutFiles.ReadFile(name) // it was just listed
		l, err := ParseLayout(text)
		if err != nil {
			panic(name + ": " + err.Error())
		}
		l.id, l.builtIn = strings.TrimSuffix(path.Base(name), ".yaml"), true
		all = append(all, l)
	}
	return all
})

// BuiltIn returns the layout with a name such as "auth0", or nil.
func BuiltIn(name string) *Layout {
	if i := slices.IndexFunc(builtIn(), func(l *Layout) bool { return l.id == name }); i >= 0 {
		return builtIn()[i]
	}
	return nil
}
