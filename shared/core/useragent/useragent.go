// Package useragent reads a user agent and its client hints, cheaply enough for
// the login path.
package useragent

import (
	"cmp"
	"strings"
	"sync"
)

// Form is the kind of hardware, for choosing an icon.
type Form string

// The forms.
const (
	Phone    Form = "phone"
	Tablet   Form = "tablet"
	Computer Form = "computer"
	Other    Form = "other"
)

// Agent is a user agent without its versions, so an update is not a change.
type Agent struct {
	// Browser is a browser's family, or the name of an app or library. Hints
	// never change it, since one client's requests do not all carry them.
	Browser string
	OS      string
	// Compared is what the rules compare with what they have stored. It keeps the names that an
	// agent has always had, so that a better name does not make a known client look changed.
	Compared Names
	// Model is the hardware, where the user agent or a hint names it.
	Model string
	// Brand is the hardware's maker. The rules store it, so it follows from Compared.
	Brand string
	Form  Form
	// IsBrowser is false for native apps, libraries, scripts, crawlers and headless browsers.
	IsBrowser bool
	Emulator  bool
}

// Names is a browser and its OS.
type Names struct{ Browser, OS string }

// Parse is [Describe] without hints.
func Parse(userAgent string) Agent { return Describe(userAgent, Hints{}) }

type cacheKey struct {
	userAgent string
	hints     Hints
}

// Clients choose their user agents, so the cache limits both the number of entries
// and their length.
const mostRemembered, longestRead = 4096, 512

var remembered struct {
	sync.RWMutex
	agents map[cacheKey]Agent
}

// Describe reads a User-Agent header and hints. What it cannot tell stays empty.
func Describe(userAgent string, hints Hints) Agent {
	q := cacheKey{userAgent: userAgent[:min(len(userAgent), longestRead)]}
	if hints != (Hints{}) {
		q.hints = hints.Clean()
	} else if userAgent == "" {
		return Agent{Form: Other}
	}
	remembered.RLock()
	agent, ok := remembered.agents[q]
	remembered.RUnlock()
	if ok {
		return agent
	}

	q.userAgent = strings.Clone(q.userAgent) // it may be a slice of something large
	agent = describe(q.userAgent, q.hints)
	remembered.Lock()
	defer remembered.Unlock()
	if remembered.agents == nil || len(remembered.agents) >= mostRemembered {
		remembered.agents = map[cacheKey]Agent{}
	}
	remembered.agents[q] = agent
	return agent
}

// Name returns what a user would call the device, such as "Safari on iPhone".
func (a Agent) Name(deviceType string) string {
	hardware := cmp.Or(a.Model, a.OS)
	if deviceType == "desktop" && a.OS == "iOS" && a.Compared.OS == "" {
		hardware = "macOS" // a Mac app's user agent looks like an iOS app's
	}
	if a.Browser != "" && hardware != "" {
		return a.Browser + " on " + hardware
	}
	return cmp.Or(hardware, typeName(deviceType), a.Browser, "Unknown device")
}

func typeName(deviceType string) string {
	switch deviceType {
	case "ios":
		return "iOS device"
	case "android":
		return "Android device"
	case "web":
		return "Web browser"
	case "desktop":
		return "Desktop app"
	case "ussd":
		return "USSD phone"
	case "api":
		return "API client"
	}
	return ""
}
