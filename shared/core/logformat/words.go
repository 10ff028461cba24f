package logformat

import (
	_ "embed"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// vocabulary is words.yaml, which explains each part.
type vocabulary struct {
	Columns, Countries, DeviceTypes, Platforms, Products map[string]string

	Names struct {
		Outermost                                            wordSet
		Outcome, Failure, Event, Unrelated, Attempt, Earlier pattern
	}
	Values struct {
		Blank, Nobody, Yes, No, Success, Failure, Method wordSet
		Reason, Status, Denial, Remark                   pattern
	}
	Events struct{ Login, Logout, Failed, Prefix, Idle pattern }
}

type wordSet map[string]bool

// UnmarshalText reads words with spaces between them.
func (s *wordSet) UnmarshalText(text []byte) error {
	*s = wordSet{}
	for word := range strings.FieldsSeq(string(text)) {
		(*s)[word] = true
	}
	return nil
}

type pattern struct{ *regexp.Regexp }

// UnmarshalText reads a regular expression that may take several lines.
func (p *pattern) UnmarshalText(text []byte) (err error) {
	p.Regexp, err = regexp.Compile(strings.ReplaceAll(string(text), "\n", ""))
	return err
}

//go:embed words.yaml
var wordsFile []byte

var words = func() (v vocabulary) {
	if err := yaml.Unmarshal(wordsFile, &v); err != nil {
		panic("words.yaml: " + err.Error())
	}
	return v
}()
