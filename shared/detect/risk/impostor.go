package risk

import (
	"cmp"
	"slices"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/session"
	"sessionguard/shared/core/useragent"
)

// hijack says why a session's token seems to be in other hands, or returns "".
func (s *scoring) hijack() string {
	e := s.e
	used := "The token of a session in " + e.Expected.String() + " was used from "
	// A phone can change its view and its network between two heartbeats.
	otherView := e.Expected.OtherViewOf(e.Agent.Software) && !s.seen.anonymous && s.profile.find(provider, s.seen.provider) != nil
	if e.Expected.Contradicts(e.Agent.Software) && !otherView {
		return used + e.Agent.String()
	}
	if s.seen.trusted {
		return ""
	}
	if e.Script {
		// An app that shows web pages also calls with its own library, perhaps through a VPN.
		agent := useragent.Parse(e.Client.UserAgent)
		foreign := agent.IsScript() || (s.here.Link.hidden() && s.here.Link != relayLink && e.Expected.Browser != "WebView")
		if foreign && (agent.IsManualTool() || !s.fromKnownServer()) {
			return used + cmp.Or(agent.Browser, "a script") + ", on another network"
		}
	}
	if e.Moved && s.takesTurns() {
		return "The token is in use on two unrelated networks by turns"
	}
	return ""
}

// serverUsers is how many users must have been seen on a network to make it the tenant's own.
const serverUsers = 3

// fromKnownServer reports an address that is likely to be one of the tenant's services.
func (s *scoring) fromKnownServer() bool {
	shared := (s.here.Link == hostingLink || s.here.Link == unknownLink) && s.crowd.Users[CountKey{s.seen.network, network}] >= serverUsers
	return shared || s.e.Client.Address.Unmap().IsPrivate() || s.usualServer(s.here)
}

// usualServer reports a visit to a network, or a hosting provider, where the user's sessions were seen
// more than a day ago. What this session has taught the profile does not count.
func (s *scoring) usualServer(v Visit) bool {
	usual := func(a aspect, value session.ShortHash) bool {
		t := s.profile.find(a, value)
		return t != nil && t.By != s.here.Session && daysBetween(t.since(), s.e.At) > 0
	}
	return usual(network, v.Network) || (v.Link == hostingLink && usual(provider, v.Provider))
}

func (s *scoring) sessionVisits() []Visit {
	return slices.DeleteFunc(slices.Clone(s.profile.Visits), func(v Visit) bool { return v.Session != s.here.Session })
}

// turnWindow is the span in which a session's moves between two networks are counted.
const turnWindow = 10 * time.Minute

// takesTurns finds a thief who has copied the user agent, by the owner's going on working.
func (s *scoring) takesTurns() bool {
	visits := append(s.sessionVisits(), s.here)
	relays := func(v Visit) bool { return v.Link == hostingLink && s.usualServer(v) }
	for _, other := range visits {
		needed := turnsNeeded(s.here, other)
		if needed == 0 || relays(s.here) || relays(other) {
			continue
		}
		turns, last := -1, session.ShortHash(0)
		for _, v := range visits {
			// A side is a provider, so that a thief gains nothing by changing address.
			side := v.side()
			if (side == s.here.side() || side == other.side()) && side != last && s.e.At.Sub(v.At.Time()) <= turnWindow {
				turns, last = turns+1, side
			}
		}
		if turns >= needed {
			return true
		}
	}
	return false
}

func (v Visit) side() session.ShortHash { return cmp.Or(v.Provider, v.Network) }

// turnsNeeded returns how many moves between two networks one device would not make, or 0 if it may
// make any number: between Wi-Fi and mobile data, through a relay, or past a VPN that carries only IPv4.
func turnsNeeded(a, b Visit) int {
	either := func(l link) bool { return a.Link == l || b.Link == l }
	switch {
	case a.Network == 0 || b.Network == 0 || a.side() == b.side():
		return 0
	case a.Link.hidden() != b.Link.hidden() && either(hostingLink):
		return 3 // two are a VPN that was turned on and off
	case a.Link.hidden() != b.Link.hidden() && a.IPv6 == b.IPv6:
		return 4
	case a.ErrorKM == 0 || b.ErrorKM == 0 || (either(cellularLink) && a.Country == b.Country):
		return 0
	}
	if km, _ := place.Distance(a.position(), b.position()); km > nearbyKM {
		if either(cellularLink) {
			return 0 // a roaming phone is placed in its home country
		}
		return 2
	}
	if a.Link == broadbandLink && b.Link == broadbandLink && a.IPv6 == b.IPv6 {
		return 4
	}
	return 0
}

// DeviceSoftware is the software with which a device last logged in.
type DeviceSoftware struct {
	Device session.ShortHash `json:"d"`
	session.Software
}

const maxDeviceSoftware = 5

func (p *Profile) recordSoftware(device session.ShortHash, software session.Software) {
	if software == (session.Software{}) {
		return
	}
	others := slices.DeleteFunc(p.Software, func(d DeviceSoftware) bool { return d.Device == device })
	p.Software = append(others[max(0, len(others)-maxDeviceSoftware+1):], DeviceSoftware{device, software})
}

// copiedDeviceID finds a known id on another machine. Some ids belong to the machine and not to the
// browser, so another browser counts only with another provider.
func (s *scoring) copiedDeviceID() {
	i := slices.IndexFunc(s.profile.Software, func(d DeviceSoftware) bool { return d.Device == s.seen.device })
	if i < 0 || s.e.Past.NewDevice() || s.seen.trusted || !s.p.Detects(indicator.CopiedDeviceID) {
		return
	}
	was, now := s.profile.Software[i].Software, s.e.Agent.Software
	shown := now.String()
	if now == (session.Software{}) && s.profile.isNew(provider, s.seen.provider) {
		if tool := useragent.Parse(s.e.Client.UserAgent); tool.IsScript() {
			shown = tool.Browser
		}
	} else if !was.Contradicts(now) || was.OtherViewOf(now) {
		return
	}
	otherOS := session.Software{OS: was.OS}.Contradicts(now)
	if shown != "" && (s.profile.isNew(provider, s.seen.provider) || (otherOS && s.profile.isNew(network, s.seen.network))) {
		s.impostor = true
		s.flag(indicator.CopiedDeviceID, 1, "The id of a device with "+was.String()+" came from "+shown)
	}
}
