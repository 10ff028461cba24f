package risk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"sessionguard/shared/clock"
	"sessionguard/shared/policy"
	"sessionguard/shared/session"
)

// traits are the values that one event shows. Zero is unknown, or not evidence.
type traits struct {
	network, provider, country, area, software, brand, channel session.Mark
	device, deviceDay                                          session.Mark
	trusted, anonymous                                         bool
}

func traitsOf(p *policy.Policy, e Event) traits {
	where := e.Client.Place
	t := traits{
		software: session.MarkOf(e.Agent.String()), channel: session.MarkOf(e.Client.DeviceType),
		// The user agent's brand goes first: claiming the usual one must not hide a change.
		brand:  session.MarkOf(maker(cmp.Or(e.Agent.Brand, e.Client.Signals.Brand))),
		device: session.MarkOf(e.Device), trusted: p.Trusts(e.Client.Address),
	}
	t.deviceDay = t.device + session.Mark(e.At.Unix()/86400)
	if t.trusted {
		return t
	}
	t.network, t.provider = session.NetworkMark(e.Client.Address), session.MarkOf(where.ISP)
	if where.ASN != 0 {
		t.provider = session.MarkOf(strconv.FormatInt(where.ASN, 10))
	}
	if t.anonymous = where.Anonymous || where.Anonymizer != ""; t.anonymous {
		return t
	}
	t.country, t.area = session.MarkOf(where.Country), session.MarkOf(where.Country+strings.ToLower(where.City))
	if where.City == "" && where.Latitude != nil && where.Longitude != nil {
		t.area = session.MarkOf(fmt.Sprintf("%.0f %.0f", *where.Latitude, *where.Longitude))
	}
	return t
}

// learn takes the event into the profile, unless it cannot be trusted to be the user's.
func (s *scoring) learn() {
	e := s.e
	if e.Untrusted || s.out.End || e.Expected.Contradicts(e.Agent.Software) {
		return
	}
	if e.Kind != Change || e.Moved {
		s.profile.visit(s.p, visitOf(s.p, e, s.seen))
	}
	s.out.Joined = s.profile.absorb(e, s.seen)
}

func (p *Profile) absorb(e Event, seen traits) (joined []Tally) {
	by := session.MarkOf(e.Session)
	note := func(a aspect, value session.Mark) bool { return p.note(a, value, e.At, by) }
	if e.Kind != Change {
		if p.Logins == 0 {
			joined = append(joined, AllUsers)
		}
		p.Logins, p.LastLogin = p.Logins+1, max(p.LastLogin, clock.At(e.At))
		p.countHour(e.At.UTC().Hour())
		note(channel, seen.channel)
		note(deviceDay, seen.deviceDay)
	}
	for _, t := range seen.tallies() {
		if note(t.aspect, t.value) {
			joined = append(joined, t)
		}
	}
	note(area, seen.area)
	note(brand, seen.brand)
	if seen.anonymous {
		note(anonymity, 1)
	}

	signals := e.Client.Signals
	note(navigation, session.MarkOf(signals.Navigation))
	note(wifi, session.MarkOf(signals.WiFi))
	for _, hash := range signals.Bluetooth[:min(len(signals.Bluetooth), bluetooth.room()/2)] {
		note(bluetooth, session.MarkOf(hash))
	}
	p.hold(seen.device, signals.TouchSize, signals.Motion)
	return joined
}

func (p *Profile) countHour(hour int) {
	if p.Hours[hour] == math.MaxUint8 {
		for i := range p.Hours {
			p.Hours[i] /= 2
		}
	}
	p.Hours[hour]++
}

// Teach returns the profile with a login taken as the user's own, and the
// tenant-wide counts that this adds to. Nothing is assessed, and logins may come
// in any order. The place becomes familiar, but no baseline for travel.
func Teach(p *policy.Policy, profile Profile, e Event) (Profile, []Tally) {
	profile = profile.asOf(p, e.At)
	seen := traitsOf(p, e)
	profile.Traits = slices.DeleteFunc(profile.Traits, func(t Trait) bool {
		return t.Aspect == fraud && (t.Value == seen.device || t.Value == seen.network)
	})
	joined := profile.absorb(e, seen)
	return profile, joined
}

// Disown returns the profile without what a fraudulent session brought to it,
// and wary of that login's device and network.
func Disown(p *policy.Policy, profile Profile, login Event) Profile {
	profile = profile.asOf(p, login.At)
	by, seen := session.MarkOf(login.Session), traitsOf(p, login)
	profile.Traits = slices.DeleteFunc(profile.Traits, func(t Trait) bool { return t.By == by })
	profile.Visits = slices.DeleteFunc(profile.Visits, func(v Visit) bool { return v.Session == by })
	profile.Grips = slices.DeleteFunc(profile.Grips, func(g Grip) bool { return g.Device == seen.device })
	if profile.find(network, seen.network) == nil {
		profile.note(fraud, seen.network, login.At, 0)
	}
	if login.Past.NewDevice() {
		// A device that the user had before is still theirs: the token or the phone was stolen.
		profile.note(fraud, seen.device, login.At, 0)
	}
	return profile
}
