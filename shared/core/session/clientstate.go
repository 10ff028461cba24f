package session

import (
	"net/netip"
	"slices"
	"time"

	"sessionguard/shared/core/clientsignal"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/useragent"
	"sessionguard/shared/platform/clock"
)

// ShortHash is a 32-bit hash, for comparing values without storing them. It does not keep
// them secret. Zero means unknown.
type ShortHash uint32

// ShortHashOf hashes a text with FNV-1a. The hashes are stored, so the algorithm must not
// change.
func ShortHashOf(text string) ShortHash {
	if text == "" {
		return 0
	}
	m := ShortHash(2166136261)
	for i := range len(text) {
		m = (m ^ ShortHash(text[i])) * 16777619
	}
	return max(m, 1)
}

// NetworkHash returns the hash of an address's network.
func NetworkHash(address netip.Addr) ShortHash {
	return ShortHashOf(string(place.AppendNetwork(make([]byte, 0, 32), address)))
}

// Software is the families of a browser and its OS. Either may be unknown.
type Software struct {
	Browser string `json:"b,omitempty"`
	OS      string `json:"o,omitempty"`
}

// SoftwareOf reads a user agent. It ignores client hints, because only some of a
// client's requests carry them. For an HTTP library it returns no browser, and no OS
// unless that is a phone's: any other is likely to be a server's.
func SoftwareOf(userAgent string) Software { return SoftwareOfAgent(useragent.Parse(userAgent)) }

// SoftwareOfAgent is [SoftwareOf] for a user agent that has been parsed.
func SoftwareOfAgent(agent useragent.Agent) Software {
	switch {
	case agent.IsBrowser:
		return Software(agent.Compared)
	case agent.Compared.OS == "iOS" || agent.Compared.OS == "Android":
		return Software{OS: agent.Compared.OS}
	default:
		return Software{}
	}
}

// Contradicts reports whether the two cannot be the same program. Unknown parts are
// not compared.
func (s Software) Contradicts(other Software) bool {
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	return differ(s.Browser, other.Browser) || differ(s.OS, other.OS)
}

func (s Software) String() string {
	if s.Browser == "" || s.OS == "" {
		return s.Browser + s.OS
	}
	return s.Browser + " on " + s.OS
}

// NetworkSeen is a network, with the time of the last heartbeat from it.
type NetworkSeen struct {
	Network ShortHash    `json:"n"`
	At      clock.Micros `json:"t"`
}

// Heartbeat is what one heartbeat request says about its client. Any part may be unknown.
type Heartbeat struct {
	Address   netip.Addr       `json:"ip,omitzero"`
	UserAgent string           `json:"ua,omitempty"`
	Place     place.Place      `json:"place,omitzero"`
	Context   string           `json:"context,omitempty"`
	Signals   clientsignal.Set `json:"signals,omitzero"`
	// Script is set by [ClientState.Observe] when the token of a browser or an app came from something
	// else, away from the login's network.
	Script bool `json:"script,omitempty"`
	// Direct says that the client itself made the request.
	Direct bool `json:"-"`
	// Passive marks a check that does not count as activity.
	Passive bool `json:"-"`
}

// These limit the sightings that one session records. Each kind has its own limit,
// so that a client which reports many changes of one kind cannot hide a change of
// another, such as the new browser of a stolen token.
const (
	dailyNetworks    = 24
	dailyReports     = 16
	maxOtherSoftware = 3 // for the whole session
	recentKept       = 4
	// revisitAfter is the least time after a move before a return to a recent network is
	// recorded. A client with IPv4 and IPv6 alternates between two networks all day.
	// It is also the wait for a new network once the day's limit is reached, so that a client
	// cannot use the limit up and then move unseen.
	revisitAfter = 10 * time.Minute
	// quickReturns are recorded all the same after each other move. They show a token that two
	// clients use at once.
	quickReturns = 4
)

// ClientState summarizes what a session's client has reported so far. It is stored in the
// slot, so that a heartbeat can tell whether anything changed without another read.
type ClientState struct {
	Software      Software    `json:"s,omitzero"`
	OtherSoftware []ShortHash `json:"x,omitempty"`
	// OtherView is set once the browser has switched "desktop site" on a network of the session's.
	OtherView bool `json:"v,omitempty"`
	// Home is the login's network, and Script the last program seen elsewhere that was no browser.
	Home   ShortHash `json:"o,omitempty"`
	Script ShortHash `json:"t,omitempty"`
	// Backend opened the session. Direct is set once the client has sent a heartbeat of its own.
	Backend Backend `json:"k,omitempty"`
	Direct  bool    `json:"e,omitempty"`
	// Current is the network last recorded, Recent holds the ones before it, and MovedAt is
	// when it last changed.
	Current NetworkSeen  `json:"h,omitzero"`
	Recent  []ShortHash  `json:"b,omitempty"`
	MovedAt clock.Micros `json:"m,omitempty"`
	Context ShortHash    `json:"c,omitempty"`
	Reading ShortHash    `json:"r,omitempty"`
	Flags   uint16       `json:"f,omitempty"`

	// Day is the number of whole days since the login. The next four count the
	// sightings recorded on that day.
	Day      uint16 `json:"d,omitempty"`
	Networks uint8  `json:"nn,omitempty"`
	Contexts uint8  `json:"nc,omitempty"`
	Readings uint8  `json:"nr,omitempty"`
	Scripts  uint8  `json:"ns,omitempty"`
	// Returns counts the quick returns since the last other move.
	Returns uint8 `json:"nq,omitempty"`
}

// NewClientState returns the state of a client that has just logged in.
func NewClientState(c Client, software Software, at time.Time) ClientState {
	w := ClientState{Software: software, Reading: ShortHashOf(c.Signals.Readings()), Flags: c.Signals.Flags(), Backend: c.Backend}
	if network := NetworkHash(c.Address); network != 0 {
		w.Home, w.Current, w.MovedAt = network, NetworkSeen{network, clock.At(at)}, clock.At(at)
	}
	return w
}

// Observe updates the state with a heartbeat of a session that began at start. It
// returns a sighting, and whether anything changed that makes it worth recording. So does the first
// heartbeat of each later day, by which a long session counts as use of a shared account.
func (w *ClientState) Observe(b Heartbeat, start, now time.Time) (Sighting, bool) {
	day := uint16(max(now.Sub(start), 0) / (24 * time.Hour))
	newDay := day > w.Day
	if newDay {
		w.Day, w.Networks, w.Contexts, w.Readings, w.Scripts = day, 0, 0, 0, 0
	}
	s := Sighting{Heartbeat: b, Expected: w.Software, Left: w.Current}
	agent := useragent.Parse(b.UserAgent)
	network, software := NetworkHash(b.Address), SoftwareOfAgent(agent)
	hadOtherView := w.OtherView
	if w.Software.OtherViewOf(software) && (w.OtherView || network == 0 || network == w.Current.Network || slices.Contains(w.Recent, network)) {
		w.OtherView, s.Expected, software = true, software, w.Software
	}
	s.Moved = w.observeNetwork(network, now)
	otherSoftware := w.observeSoftware(software)
	w.Direct = w.Direct || (b.Direct && w.Backend != 0 && software != Software{})
	away := network != 0 && network != w.Home && (w.Home != 0 || s.Moved)
	// A backend may leave the user agent out of verify, but a browser always sends one.
	if s.Script = away && w.Software.excludes(agent) && (b.UserAgent != "" || b.Direct); s.Script {
		otherSoftware = updateIfChanged(&w.Script, ShortHashOf(agent.Compared.Browser)^network, &w.Scripts)
	}
	context := updateIfChanged(&w.Context, ShortHashOf(b.Context), &w.Contexts)
	reading := updateIfChanged(&w.Reading, ShortHashOf(b.Signals.Readings()), &w.Readings)
	flagged := b.Signals.Flags()&^w.Flags != 0
	w.Flags |= b.Signals.Flags()
	return s, s.Moved || otherSoftware || w.OtherView != hadOtherView || context || reading || flagged || newDay
}

func (w *ClientState) observeNetwork(network ShortHash, now time.Time) (moved bool) {
	soon := now.Sub(w.MovedAt.Time()) < revisitAfter
	switch {
	case network == 0:
		return false
	case network == w.Current.Network:
		w.Current.At = clock.At(now)
		return false
	case slices.Contains(w.Recent, network):
		// Returns to a recent network may use half the daily limit. The rest is kept for new
		// networks.
		switch {
		case !soon && w.Networks < dailyNetworks/2:
			w.Networks, w.Returns = w.Networks+1, 0
		case w.Returns < quickReturns:
			w.Returns++
		default:
			return false
		}
	case soon && w.Networks >= dailyNetworks:
		return false
	default:
		w.Networks, w.Returns = min(w.Networks+1, dailyNetworks), 0
	}
	before := slices.DeleteFunc(append(slices.Clone(w.Recent), w.Current.Network), func(m ShortHash) bool { return m == 0 || m == network })
	w.Recent = before[max(0, len(before)-recentKept):]
	w.Current, w.MovedAt = NetworkSeen{network, clock.At(now)}, clock.At(now)
	return true
}

func (w *ClientState) observeSoftware(s Software) (otherSoftware bool) {
	if w.Software == (Software{}) {
		w.Software = s
	}
	hash := ShortHashOf(s.String())
	if !w.Software.Contradicts(s) || slices.Contains(w.OtherSoftware, hash) || len(w.OtherSoftware) >= maxOtherSoftware {
		return false
	}
	w.OtherSoftware = append(slices.Clone(w.OtherSoftware), hash)
	return true
}

func updateIfChanged(last *ShortHash, next ShortHash, used *uint8) bool {
	if next == 0 || next == *last || *used >= dailyReports {
		return false
	}
	*last = next
	*used++
	return true
}
