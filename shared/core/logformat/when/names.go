package when

import (
	_ "embed"
	"strings"

	"go.yaml.in/yaml/v3"
)

//go:embed names.yaml
var namesFile []byte

var names = func() (all struct {
	Zones             map[string]int
	Months            []string
	Fillers, Weekdays string
}) {
	if err := yaml.Unmarshal(namesFile, &all); err != nil {
		panic("names.yaml: " + err.Error())
	}
	all.Fillers, all.Weekdays = " "+all.Fillers+" ", " "+all.Weekdays
	return all
}()

// months maps each name, and each start of one from three letters up, to its number.
var months = func() map[string]int {
	all := map[string]int{}
	for i, spellings := range names.Months {
		for name := range strings.FieldsSeq(spellings) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				all[string(letters)] = i + 1
			}
		}
	}
	delete(all, "jui")
	return all
}()

func monthOf(word string) int { return months[strings.ToLower(word)] }

func isFiller(word string) bool {
	word = " " + strings.ToLower(word)
	return strings.Contains(names.Fillers, word+" ") || len(word) > 2 && strings.Contains(names.Weekdays, word)
}
