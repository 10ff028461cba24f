package console

import (
	"strings"
	"testing"
)

func TestAQuerySplitsIntoTermsThatCanBeRemoved(t *testing.T) {
	for q, want := range map[string]string{
		``: ``,
		`score>=600 AND (country:PE OR vpn:yes) AND NOT known_device:yes since:24h`: `score>=600|(country:PE OR vpn:yes)|NOT known_device:yes|since:24h`,
		`a or b c`:                      `(a or b c)`,
		`isp:"Red \" OR (Uno" -vpn:yes`: `isp:"Red \" OR (Uno"|-vpn:yes`,
		`score >= 600 country:PE, CO`:   `score >= 600|country:PE, CO`,
	} {
		if got := strings.Join(termsOf(q), "|"); got != want {
			t.Errorf("%s: got %s", q, got)
		}
	}
}
