package devices

import (
	"maps"
	"regexp"
	"slices"
	"testing"
	"time"

	"sessionguard/shared/wording"
)

func TestEveryLanguageHasEveryPhrase(t *testing.T) {
	english, values := phrases()[wording.English], regexp.MustCompile(`{{\w+}}`)
	for _, l := range wording.Languages() {
		if got := phrases()[l]; len(got) == 0 || !slices.Equal(slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(english))) {
			t.Fatalf("%s has other keys than English", l)
		}
		for key, phrase := range phrases()[l] {
			if !slices.Equal(values.FindAllString(phrase, -1), values.FindAllString(english[key], -1)) {
				t.Errorf("%s %s has other values than English", l, key)
			}
		}
	}
}

func TestWhen(t *testing.T) {
	w := words{Language: wording.English, zone: "America/Lima", now: time.Date(2026, 3, 10, 2, 0, 0, 0, time.UTC)}
	for age, want := range map[time.Duration]string{
		-time.Hour: "just now", 59 * time.Second: "just now", time.Minute: "1 minute ago", 59 * time.Minute: "59 minutes ago",
		119 * time.Minute: "1 hour ago", 6 * day: "6 days ago", 7 * day: "2 March 2026",
	} {
		if got := w.When(w.now.Add(-age)); got != want {
			t.Errorf("%s: %q, want %q", age, got, want)
		}
	}
}
