package devices

import (
	"cmp"
	"embed"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"sessionguard/shared/device"
	"sessionguard/shared/place"
	"sessionguard/shared/session"
	"sessionguard/shared/wording"
)

//go:embed phrases
var phraseFiles embed.FS

// phrases are the pages' own, in the format and the languages of package wording.
var phrases = sync.OnceValue(func() map[wording.Language]map[string]string {
	all := map[wording.Language]map[string]string{}
	for _, l := range wording.Languages() {
		var catalogue map[string]string
		data, _ := phraseFiles.ReadFile("phrases/" + string(l) + ".json")
		if json.Unmarshal(data, &catalogue) == nil {
			all[l] = catalogue
		}
	}
	return all
})

// words speaks to one visitor.
type words struct {
	wording.Language
	// Service is what users call the tenant's product, if it has said.
	Service string
	zone    string
	now     time.Time
}

func wordsFor(locales ...string) words { return words{Language: wording.For(locales...)} }

func browserLocales(r *http.Request) (locales []string) {
	header := r.Header.Get("Accept-Language")
	tags, _, _ := language.ParseAcceptLanguage(header[:min(len(header), 256)]) // a broken header is no preference
	for _, tag := range tags {
		locales = append(locales, tag.String())
	}
	return locales
}

// Say returns a phrase, or "" if there is none. pairs are the names and values to put in it.
func (w words) Say(key string, pairs ...string) string {
	pairs = slices.Clone(pairs)
	for i := 0; i < len(pairs); i += 2 {
		pairs[i] = "{{" + pairs[i] + "}}"
	}
	return strings.NewReplacer(pairs...).Replace(cmp.Or(phrases()[w.Language][key], phrases()[wording.English][key]))
}

// Return is the text of the way back to the app.
func (w words) Return() string {
	if w.Service == "" {
		return w.Say("back.app")
	}
	return w.Say("back.named", "Service", w.Service)
}

// Ending says why a session ended.
func (w words) Ending(reason string) string { return cmp.Or(w.Say("end."+reason), w.Say("end.logout")) }

// Device translates a name such as "Safari on iPhone".
func (w words) Device(name string) string {
	if browser, hardware, both := strings.Cut(name, " on "); both {
		name = w.Say("device.on", "Browser", browser, "Hardware", hardware)
	}
	return wording.OneLine(cmp.Or(w.Text("device."+name), name))
}

// Place returns "Madrid, Spain", or as much of it as is known.
func (w words) Place(p place.Place) string {
	if p.Anonymous {
		return w.Say("place.hidden") // the place is the relay's, and would alarm its user
	}
	if region, err := language.ParseRegion(p.Country); err == nil {
		p.Country = cmp.Or(display.Regions(language.Make(string(w.Language))).Name(region), p.Country)
	}
	return wording.OneLine(p.String())
}

// Noted is [words.Place] for a notice, which keeps its place as text such as "Madrid, ES".
func (w words) Noted(text string) string {
	if i := strings.LastIndex(text, ", "); i > 0 && len(text[i:]) == len(", ES") {
		return w.Place(place.Place{City: text[:i], Country: text[i+2:]})
	}
	return wording.OneLine(text)
}

// Active returns "Active 2 minutes ago".
func (w words) Active(at time.Time) string {
	if w.now.Sub(at) < time.Minute {
		return w.Say("active.now")
	}
	return w.Say("active.ago", "Ago", w.ago(at))
}

// When returns "2 minutes ago", or the date after a week.
func (w words) When(at time.Time) string {
	if w.now.Sub(at) >= 7*day {
		return w.Date(wording.In(at, w.zone))
	}
	return w.ago(at)
}

const day = 24 * time.Hour

func (w words) ago(at time.Time) string {
	for _, unit := range []struct {
		name   string
		length time.Duration
	}{{"day", day}, {"hour", time.Hour}, {"minute", time.Minute}} {
		switch count := int(w.now.Sub(at) / unit.length); {
		case count == 1:
			return w.Say("ago." + unit.name)
		case count > 1:
			return w.Say("ago."+unit.name+"s", "Count", strconv.Itoa(count))
		}
	}
	return w.Say("ago.now")
}

var (
	formIcons = map[device.Form]string{device.Phone: "phone", device.Tablet: "tablet", device.Computer: "laptop"}
	typeIcons = map[string]string{"ios": "phone", "android": "phone", "desktop": "desktop", "ussd": "keypad", "api": "code"}
)

func iconOf(r session.Record) string {
	return cmp.Or(formIcons[r.Describe().Form], typeIcons[r.DeviceType], "browser")
}
