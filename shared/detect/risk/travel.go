package risk

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
)

// Visit is a session's stay on one network. An anonymous or trusted address
// leaves its place empty.
type Visit struct {
	Session session.ShortHash `json:"s"`
	Network session.ShortHash `json:"n,omitempty"`
	// At is the time of the session's last activity there.
	At      clock.Micros `json:"t"`
	Country string       `json:"c,omitempty"`
	Lat     float32      `json:"y,omitempty"`
	Lon     float32      `json:"x,omitempty"`
	// ErrorKM is 0 when there is no position.
	ErrorKM int32 `json:"e,omitempty"`
	// UnknownDevice is set if the device was new to a user who had others.
	UnknownDevice bool `json:"u,omitempty"`
	// Suspect is set if it may have been an intruder's.
	Suspect  bool              `json:"q,omitempty"`
	Device   session.ShortHash `json:"d,omitempty"`
	Provider session.ShortHash `json:"p,omitempty"`
	Link     link              `json:"l,omitempty"`
	IPv6     bool              `json:"6,omitempty"`
}

// link is the kind of a visit's connection. Its number is part of the stored format.
type link uint8

const (
	unknownLink link = iota
	broadbandLink
	cellularLink
	relayLink
	vpnLink
	hostingLink // also Tor, proxies, and anonymous addresses of no stated kind
)

func (l link) hidden() bool { return l >= relayLink }

func linkOf(where place.Place) link {
	switch {
	case where.Anonymizer == place.Relay:
		return relayLink
	case where.Anonymizer == place.VPN:
		return vpnLink
	case where.Anonymous:
		return hostingLink
	case where.Connection == place.Cellular:
		return cellularLink
	case where.Connection == place.Broadband:
		return broadbandLink
	}
	return unknownLink
}

// nearbyKM is how far, beyond the stated error, providers' gateways commonly are from their users.
const nearbyKM = 500

// A profile keeps the latest fewestVisits. It keeps more, up to mostVisits, while a rule's
// window covers them.
const fewestVisits, mostVisits = 3, 16

func visitOf(p *policy.Policy, e Event, seen marks) Visit {
	where := e.Client.Place.Positioned()
	v := Visit{Session: session.ShortHashOf(e.Session), Network: seen.network, At: clock.At(e.At), UnknownDevice: e.unknownDevice()}
	v.Device, v.Provider, v.Link, v.IPv6 = seen.device, seen.provider, linkOf(where), e.Client.Address.Unmap().Is6()
	if where.Anonymizer == place.Relay {
		v.Network = 0 // a relay changes address by design
	}
	if seen.anonymous || seen.trusted || where.Connection == place.Satellite {
		return v
	}
	v.Country = where.Country
	if where.Latitude != nil && where.Longitude != nil {
		v.Lat, v.Lon, v.ErrorKM = float32(*where.Latitude), float32(*where.Longitude), int32(max(where.AccuracyKM, p.GeoErrorKM, 1))
	}
	return v
}

func (v Visit) position() place.Place {
	return place.Place{Latitude: new(float64(v.Lat)), Longitude: new(float64(v.Lon)), AccuracyKM: int(v.ErrorKM)}
}

// extendVisit extends the latest visit on a network to its last heartbeat.
func (p *Profile) extendVisit(h session.NetworkSeen) {
	if h.Network == 0 {
		return
	}
	for i, v := range slices.Backward(p.Visits) {
		if v.Network == h.Network {
			p.Visits[i].At = max(v.At, h.At)
			return
		}
	}
}

// baseline returns the latest visit that has a position, or -1.
func (p *Profile) baseline() int { return p.baselineWithout(func(Visit) bool { return false }) }

func (p *Profile) baselineWithout(skip func(Visit) bool) int {
	latest := -1
	for i, v := range p.Visits {
		if v.ErrorKM > 0 && !skip(v) && (latest < 0 || v.At >= p.Visits[latest].At) {
			latest = i
		}
	}
	return latest
}

// lastPlace returns the baseline and the least distance from it, if both it and this event have a position.
func (s *scoring) lastPlace() (from Visit, km float64, known bool) {
	i := s.profile.baseline()
	if i < 0 || s.here.ErrorKM == 0 {
		return Visit{}, 0, false
	}
	from = s.profile.Visits[i]
	km, _ = place.Distance(from.position(), s.here.position())
	return from, km, true
}

func (p *Profile) visit(pol *policy.Policy, v Visit) {
	if v.Network == 0 && v.Country == "" && v.ErrorKM == 0 {
		return
	}
	p.Visits = append(p.Visits, v)
	recent := v.At - clock.Micros(max(pol.MultiCountryWindow(), pol.RapidIPWindow(), turnWindow).Microseconds())
	baseline, n := p.baseline(), len(p.Visits)
	kept := p.Visits[:0]
	for i, old := range p.Visits {
		if i == baseline || i >= n-fewestVisits || (old.At >= recent && i > n-mostVisits) {
			kept = append(kept, old)
		}
	}
	p.Visits = kept
}

// recentValues returns the distinct non-zero values of the current visit and of the visits within a
// window.
func recentValues[T comparable](s *scoring, window time.Duration, value func(Visit) T) []T {
	var none T
	here := value(s.here)
	if here == none {
		return nil
	}
	var values []T
	for _, v := range s.profile.Visits {
		if x := value(v); x != none && x != here && s.e.At.Sub(v.At.Time()) <= window && !slices.Contains(values, x) {
			values = append(values, x)
		}
	}
	return append(values, here)
}

func (s *scoring) travel() {
	// The owner, back in a place of their own, has not travelled from where an intruder was.
	ordinary := !s.e.Past.NewDevice() && s.profile.find(area, s.seen.area) != nil
	// Nor have they on an old device in their own country, or on a new one on their own network.
	owner := s.onOwnNetwork() || (!s.e.unproven() && s.profile.find(country, s.seen.country) != nil)
	intruders := func(v Visit) bool { return v.Suspect && (ordinary || (owner && v.Device != s.here.Device)) }
	countries := recentValues(s, s.p.MultiCountryWindow(), func(v Visit) string {
		if intruders(v) {
			return ""
		}
		return v.Country
	})
	if len(countries) >= s.p.MultiCountryCount {
		s.flag(indicator.MultiCountry, s.travelWeight(), fmt.Sprintf("Active in %s within %d min", strings.Join(countries, ", "), s.p.MultiCountryMinutes))
	}
	here, baseline := s.here, s.profile.baseline()
	if here.ErrorKM == 0 || baseline < 0 || (ordinary && s.profile.Visits[baseline].Suspect) {
		return
	}
	if baseline = s.profile.baselineWithout(intruders); baseline < 0 {
		return
	}
	from := s.profile.Visits[baseline]
	km, _ := place.Distance(from.position(), here.position())
	took := max(s.e.At.Sub(from.At.Time()), 0)
	if km > float64(s.p.TravelKMH)*took.Hours() && !s.geolocationError(from, here, km) {
		s.flag(indicator.ImpossibleTravel, s.travelWeight(), fmt.Sprintf("At least %.0f km from where the user was %s earlier", km, formatDuration(took)))
	}
}

// geolocationError reports whether a geolocation error explains a jump better than travel does.
// Providers place their addresses at gateways, and mobile carriers at gateways anywhere in the
// country. Most of that is allowed only between the user's own devices.
func (s *scoring) geolocationError(from, here Visit, km float64) bool {
	settled := func(a aspect, value session.ShortHash) bool {
		return daysBetween(s.profile.find(a, value).since(), s.e.At) > 0
	}
	oneDevice := from.Session == here.Session || from.Device == here.Device
	carrier := from.Link == cellularLink || here.Link == cellularLink
	switch {
	case !oneDevice && (from.UnknownDevice || here.UnknownDevice):
		return carrier && km < nearbyKM
	case km < nearbyKM:
		return true
	case from.Country == here.Country && (carrier || (oneDevice && here.Provider != 0 && from.Provider == here.Provider)):
		return true
	}
	return settled(provider, s.seen.provider) && settled(country, s.seen.country) && (settled(area, s.seen.area) || here.Link == cellularLink)
}

// travelWeight is the share of points for travel. It is a quarter if the travel ends on the
// user's own device and network: the other end is then the suspect one, and must not lock the
// owner out.
func (s *scoring) travelWeight() float64 {
	if !s.e.Past.NewDevice() && s.profile.find(network, s.seen.network) != nil {
		return 0.25
	}
	return 1
}
