// Package device reads a user agent, cheaply enough for the login path.
package device

import (
	"cmp"

	"github.com/mileusna/useragent"
)

// Agent is a user agent without its versions, so an update is not a change.
type Agent struct {
	Browser string
	OS      string
	// Model is the hardware, where the user agent names it.
	Model string
}

// Parse reads a User-Agent header. What it cannot tell stays empty.
func Parse(userAgent string) Agent {
	if userAgent == "" {
		return Agent{}
	}
	ua := useragent.Parse(userAgent)
	agent := Agent{Browser: ua.Name, OS: ua.OS, Model: ua.Device}
	if len(agent.Browser) > 40 {
		agent.Browser = "" // the parser hands back the whole header when it finds no product
	}
	if agent.Model == "K" {
		agent.Model = "" // Chrome's stand-in for every Android model
	}
	return agent
}

var typeNames = map[string]string{
	"ios": "iOS device", "android": "Android device", "web": "Web browser",
	"desktop": "Desktop app", "ussd": "USSD phone", "api": "API client",
}

// Name returns what a user would call the device, such as "Safari on iPhone".
func (a Agent) Name(deviceType string) string {
	hardware := cmp.Or(a.Model, a.OS)
	if a.Browser != "" && hardware != "" {
		return a.Browser + " on " + hardware
	}
	return cmp.Or(hardware, typeNames[deviceType], a.Browser, "Unknown device")
}
