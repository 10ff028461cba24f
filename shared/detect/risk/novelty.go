package risk

import (
	"fmt"
	"math"
	"strings"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
)

// Nearly every intruder brings a new device id, and so do many honest logins. The rules in this file
// score what tells them apart, and those in everyday.go weigh it by how well an everyday cause explains it.

// newUserLogins is how many logins it takes a user to show their usual devices and networks.
const newUserLogins = 3

// safariKeeps is how long Safari keeps a site's storage without a visit.
const safariKeeps = 7 * day

func (a Agent) handheld() bool { return a.OS == "iOS" || a.OS == "Android" }

func (a Agent) computer() bool { return a.OS != "" && !a.handheld() }

// storageExpired reports a new device id from the user's Safari, after a pause in which it drops
// its storage. Every browser on iOS does the same.
func (s *scoring) storageExpired() bool {
	t, agent := s.profile.find(software, s.seen.software), s.e.Agent
	webKit := agent.Browser == "Safari" || (agent.OS == "iOS" && strings.HasPrefix(s.e.Client.UserAgent, "Mozilla/"))
	return webKit && t != nil && s.e.Past.NewDevice() && s.e.At.Sub(t.Last.time()) >= safariKeeps
}

// idChangeRate is the share of the user's later uses of this browser that brought a new device id.
func (s *scoring) idChangeRate() float64 {
	return min(1, float64(s.profile.uses(renewal, s.seen.software))/float64(max(s.profile.uses(software, s.seen.software), 1)))
}

// officeHours goes by the sun at the address's place, since a client can state any zone. Clocks
// are mostly ahead of the sun.
func (s *scoring) officeHours() bool {
	local := s.e.At.UTC().Add(time.Duration(float64(s.here.Lon) / 15 * float64(time.Hour)))
	return s.here.ErrorKM > 0 && local.Weekday() != time.Saturday && local.Weekday() != time.Sunday && local.Hour() >= 8 && local.Hour() < 17
}

// atWork reports what may be a computer at a workplace.
func (s *scoring) atWork() bool { return s.e.Agent.computer() && s.officeHours() }

// pause is the time since the user's last login.
func (s *scoring) pause() time.Duration { return s.e.At.Sub(s.profile.LastLogin.Time()) }

func (s *scoring) onOwnNetwork() bool {
	return s.seen.trusted || (!s.seen.anonymous && s.profile.find(network, s.seen.network) != nil)
}

// onOwnVPN reports an anonymous address of a provider that the user has used, whose addresses change by design.
func (s *scoring) onOwnVPN() bool {
	return s.seen.anonymous && s.profile.find(provider, s.seen.provider) != nil
}

// hidingUsers counts the users who were anonymous on a provider that is new to this user, if they
// are most of its users, and otherwise returns 0.
func (s *scoring) hidingUsers() int {
	n := s.crowd.Users[CountKey{s.seen.provider, hiding}]
	if !s.profile.isNew(provider, s.seen.provider) || n < 3 || 2*n < s.crowd.Users[CountKey{s.seen.provider, provider}] {
		return 0
	}
	return n
}

// onStrangeVPN reports an address that is, or is likely to be, anonymous in a way that is not the user's habit.
func (s *scoring) onStrangeVPN() bool {
	return (s.seen.anonymous && !s.onOwnVPN()) || s.hidingUsers() > 0
}

// unlistedVPN scores an address that the geo data has missed. Lists of exits always lag behind their providers.
func (s *scoring) unlistedVPN() {
	if n := s.hidingUsers(); n > 0 && !s.seen.anonymous {
		s.addShare(indicator.AnonymousNetwork, 0.8*s.deviceWeight(), fmt.Sprintf("The provider hid the address of most of its users here (%d)", n))
	}
}

// steadiness runs from 0, for a user whose every login shows another value, to 1 for one who
// shows another in every dozen logins at most.
func (s *scoring) steadiness(a aspect) float64 {
	kept := s.profile.count(a, nil)
	return between(float64(s.profile.allUses(a)+1)/float64(max(kept, 1)), 1, 12)
}

// between runs from 0 at low to 1 at high, in equal steps for each doubling.
func between(value, low, high float64) float64 {
	return min(1, math.Log(max(value, low)/low)/math.Log(high/low))
}

// lookalike scores a new id from the user's own browser on a strange network. Storage is seldom
// cleared at the very moment that the network changes, and an attacker who knows the user copies the
// browser. A login from abroad or through a VPN has its own indicators.
func (s *scoring) lookalike() {
	profile := &s.profile
	if !s.e.unknownDevice() || profile.find(software, s.seen.software) == nil || !profile.isNew(network, s.seen.network) ||
		s.seen.provider == 0 || s.seen.anonymous || s.onStrangeVPN() || profile.isNew(country, s.seen.country) || s.storageExpired() {
		return
	}
	share := 1 - 2*s.idChangeRate()
	if !profile.isNew(provider, s.seen.provider) {
		share *= 0.8 * s.steadiness(network)
	}
	if s.pause() < time.Hour { // the user has opened a private window
		share /= 2
	}
	if share > 0 {
		s.addShare(indicator.LookalikeDevice, share, "The user's "+s.e.Agent.String()+" seldom changes its device id, and this one is on a strange network")
	}
}

// deviceMoved scores what a stolen device id looks like when the browser is copied too. Phones move
// all the time, and so do the computers of some users.
func (s *scoring) deviceMoved() {
	profile, link := &s.profile, s.here.Link
	if s.e.Past.NewDevice() || !profile.isNew(network, s.seen.network) || s.seen.provider == 0 || s.onOwnVPN() || link == relayLink || link == cellularLink ||
		s.e.Client.Place.Connection == place.Satellite {
		return
	}
	otherProvider, otherArea := profile.isNew(provider, s.seen.provider), profile.isNew(area, s.seen.area)
	share, what := 0.0, ""
	switch computer := s.e.Agent.computer(); {
	case otherProvider && s.onStrangeVPN():
		share, what = 0.5, "behind a new anonymous provider"
	case otherProvider && otherArea && computer:
		share, what = 1, "on a new provider in a new area"
	case otherArea && computer:
		share, what = 0.65, "in a new area"
	case otherProvider && computer:
		share, what = 0.45, "on a new provider"
	case otherProvider && otherArea:
		share, what = 0.25, "on a new provider in a new area"
	}
	if profile.isNew(country, s.seen.country) || s.count(indicator.ImpossibleTravel, indicator.CopiedDeviceID) > 0 {
		return // the move has been scored already
	}
	if profile.Logins < newUserLogins {
		share *= 0.6
	}
	if s.atWork() {
		share *= 0.7
	}
	if share *= 0.5 + 0.5*s.steadiness(provider); share > 0 {
		s.addShare(indicator.DeviceMoved, share, fmt.Sprintf("A known device is %s, after %d logins by the user", what, profile.Logins))
	}
}
