package query

import (
	"strings"
	"unicode/utf8"

	"sessionguard/shared/platform/fold"
	"sessionguard/shared/search/column"
)

// Comparable returns the form of a column's text that [Equal] compares.
func Comparable(c *column.Column, text string) string {
	if c.Type == column.ID {
		return text
	}
	return fold.Text(text)
}

// withinEdits reports whether a becomes b by at most n characters added,
// dropped, changed, or swapped with their neighbour. n is at most 2.
func withinEdits(a, b []rune, n int) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 {
		return len(a)+len(b) <= n
	}
	if n == 0 {
		return false
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return withinEdits(a[1:], b[1:], n-1) || withinEdits(a[1:], b, n-1) || withinEdits(a, b[1:], n-1) ||
		swapped && withinEdits(a[2:], b[2:], n-1)
}

// longestMistyped bounds the automaton that a search index builds for [Near].
const longestMistyped = 64

// editsFor allows fewer mistakes in short text, which would otherwise match too many values.
func editsFor(text string) int {
	if len(text) > longestMistyped {
		return 0
	}
	return min(2, utf8.RuneCountInString(text)/4)
}

// suggest returns a hint that names the candidate of which word may be a misspelling, or "".
func suggest(word string, candidates []string) string {
	for edits := 1; edits <= max(1, editsFor(word)); edits++ {
		for _, candidate := range candidates {
			if withinEdits([]rune(word), []rune(candidate), edits) {
				return "; did you mean " + candidate + "?"
			}
		}
	}
	return ""
}

// Quote encodes text as a query value that matches it literally.
func Quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
