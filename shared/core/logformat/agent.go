package logformat

import (
	"cmp"
	"regexp"
	"strings"
)

// Auth0's logs shorten a user agent to "Chrome 120.0.0 / Mac OS X 10.15.7".
var (
	shortAgent = regexp.MustCompile(`^([A-Za-z][A-Za-z /]*?) ([\d.]+) / ([A-Za-z][A-Za-z ]*?)(?: [\d.]+)?$`)
	versioned  = regexp.MustCompile(`^(.*?) ?([\d.]*)$`)
)

// fullAgent spells a shortened user agent, or a browser and OS that a log gives apart, as
// the browser would have, so that the rules see the names that they will see live.
func fullAgent(agent, browser, os string) string {
	if m := shortAgent.FindStringSubmatch(agent); m != nil {
		browser, os = m[1]+" "+m[2], m[3]
	} else if agent != "" {
		return agent
	}
	b, o := versioned.FindStringSubmatch(browser), versioned.FindStringSubmatch(os)
	if b == nil || o == nil {
		return agent
	}
	if product, platform := words.Products[squash(b[1])], words.Platforms[squash(o[1])]; product != "" && platform != "" {
		return "Mozilla/5.0 (" + platform + ") " + strings.ReplaceAll(product, "#", cmp.Or(b[2], "0"))
	}
	if unnamed[squash(b[1])] && unnamed[squash(o[1])] {
		return ""
	}
	return cmp.Or(agent, browser+" / "+os)
}

var unnamed = map[string]bool{"": true, "other": true}
