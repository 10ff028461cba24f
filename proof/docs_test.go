package proof

import (
	"regexp"
	"testing"
)

func TestEveryTestThatTheDocsCiteExists(t *testing.T) {
	t.Parallel()
	const name = `((?:Test|Fuzz|Benchmark)[A-Z0-9]\w*)`
	declared, cited := regexp.MustCompile(`(?m)^func `+name+`\(`), regexp.MustCompile("`"+name+"`")
	exists, citations := map[string]bool{}, 0
	walk(t, "..", "_test.go", func(_, text string) {
		for _, found := range declared.FindAllStringSubmatch(text, -1) {
			exists[found[1]] = true
		}
	})
	walk(t, "../docs", ".md", func(path, text string) {
		for _, found := range cited.FindAllStringSubmatch(text, -1) {
			if citations++; !exists[found[1]] {
				t.Errorf("%s cites %s, which does not exist", path, found[1])
			}
		}
	})
	if citations == 0 {
		t.Error("no citation was found")
	}
}
