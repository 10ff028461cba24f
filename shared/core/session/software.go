package session

import (
	"net/netip"
	"slices"

	"sessionguard/shared/core/useragent"
)

// OtherViewOf reports whether the two can be one phone's browser, with "desktop site" on and off.
func (s Software) OtherViewOf(other Software) bool {
	desktop := func(phone, shown Software) bool {
		switch phone.OS {
		case "iOS": // every browser there can show Safari's desktop agent
			return shown.OS == "macOS" && (shown.Browser == phone.Browser || shown.Browser == "Safari")
		case "Android":
			return shown.OS == "Linux" && shown.Browser == phone.Browser
		}
		return false
	}
	return s.Browser != "" && other.Browser != "" && (desktop(s, other) || desktop(other, s))
}

// Backend identifies the server that opened a session with an API key, by 16 bits of the hash of
// its HTTP library and 16 of its network's. Zero means unknown.
type Backend uint32

// BackendOf returns the backend that made a request.
func BackendOf(address netip.Addr, userAgent string) Backend {
	return Backend(ShortHashOf("library "+useragent.Parse(userAgent).Compared.Browser)<<16 | NetworkHash(address)&0xffff)
}

// AtBackend reports whether an address is on the backend's network, and not on the user's.
func (w ClientState) AtBackend(address netip.Addr) bool {
	if w.Backend == 0 {
		return false
	}
	network := NetworkHash(address)
	return network != 0 && network != w.Home && w.Backend&0xffff == Backend(network&0xffff)
}

// Relayed reports whether a request with the session's token is taken to be a backend's, sent for the
// client whose session an API key opened. A script is not, if the client sends its own
// heartbeats and the login had another library and network.
func (s Slot) Relayed(address netip.Addr, userAgent string) bool {
	w := s.ClientState
	if s.ProviderTokenHash != "" || w.Software == (Software{}) {
		return false
	}
	agent := useragent.Parse(userAgent)
	if !w.Software.excludes(agent) {
		return false
	}
	return !agent.IsScript() || !w.Direct || w.Backend == 0 || !address.IsValid() ||
		w.AtBackend(address) || w.Backend>>16 == BackendOf(address, userAgent)>>16
}

// excludes reports a program that is neither a browser nor an app, and so cannot be this software.
// An app's own library can have any name but a script's.
func (s Software) excludes(agent useragent.Agent) bool {
	return SoftwareOfAgent(agent) == Software{} && (s.Browser != "" || s.OS != "" && agent.IsScript())
}

// OtherClient reports whether a request with the session's token comes from neither its client nor its backend.
func (s Slot) OtherClient(address netip.Addr, userAgent string) bool {
	own, agent := s.ClientState.Software, useragent.Parse(userAgent)
	if shown := SoftwareOfAgent(agent); own.Contradicts(shown) {
		return !own.OtherViewOf(shown)
	}
	return own.excludes(agent) && agent.IsManualTool() && !s.Relayed(address, userAgent)
}

// RepeatedDevices counts the sessions, of the next and those that stay live beside it, whose device
// has another of them.
func RepeatedDevices(live []Slot, a Admission, next string) (repeats int) {
	seen, ended := []string{next}, slices.Concat(a.Superseded, a.Chosen, a.Evicted)
	for _, s := range live {
		switch {
		case slices.ContainsFunc(ended, func(e Slot) bool { return e.Serial == s.Serial }):
		case slices.Contains(seen, s.Device):
			repeats++
		default:
			seen = append(seen, s.Device)
		}
	}
	return repeats
}
