package risk

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/place"
)

// location scores the network and the place of a login or a move.
func (s *scoring) location() {
	if s.seen.trusted {
		return
	}
	sameConnection := s.otherFamilyAtLogin()
	if !sameConnection {
		s.travel()
	}
	s.networkHistory()
	s.anonymity()

	where, profile := s.e.Client.Place, &s.profile
	if profile.isNew(country, s.seen.country) && !sameConnection {
		s.flag(indicator.UnusualLocation, s.deviceWeight(), "The user has not been seen in "+where.Country+" before")
	}
	s.unfamiliar(indicator.UnfamiliarCountry, CountKey{s.seen.country, country}, 20, "The country "+where.Country)
	if slices.ContainsFunc(s.p.RiskyCountries, func(c string) bool { return strings.EqualFold(c, where.Country) }) {
		s.add(indicator.RiskyCountry, where.Country+" is on the tenant's list of risky countries")
	}
	since := cmp.Or(profile.find(area, s.seen.area).since(), s.e.At)
	earlier := func(t Trait) bool { return t.Value != s.seen.area && t.First <= minuteOf(since) }
	if s.seen.area != 0 && daysBetween(since, s.e.At) < 2 && profile.count(area, earlier) > 0 {
		s.addShare(indicator.NewLocation, s.deviceWeight(), "The user was first seen in this area less than 2 days ago")
	}
}

// otherFamilyAtLogin is [scoring.otherFamily] for a device's next login, which must name the same provider.
func (s *scoring) otherFamilyAtLogin() bool {
	for _, v := range slices.Backward(s.profile.Visits) {
		if v.Device == s.here.Device {
			return s.e.Kind == Login && v.IPv6 != s.here.IPv6 && v.Provider != 0 && v.Provider == s.here.Provider
		}
	}
	return false
}

func (s *scoring) networkHistory() {
	e, profile := s.e, &s.profile
	if s.seen.network != 0 && profile.find(network, s.seen.network) == nil {
		if daysBetween(s.crowd.NetworkSince, e.At) == 0 {
			s.add(indicator.NewIP, "The tenant first saw this network less than a day ago")
		}
		if s.crowd.Spray.stuffing(e.At) {
			s.addShare(indicator.CredentialStuffing, s.deviceWeight(), "This network has just failed against many users")
		}
		if profile.find(fraud, s.seen.network) != nil {
			s.addShare(indicator.KnownFraud, s.deviceWeight(), "This network was used in a session judged to be fraud")
		}
	}
	s.unfamiliar(indicator.UnfamiliarNetwork, CountKey{s.seen.network, network}, 5000, "The network")
	if !profile.isNew(provider, s.seen.provider) {
		return
	}
	name := cmp.Or(e.Client.Place.ISP, fmt.Sprintf("AS%d", e.Client.Place.ASN))
	s.unfamiliar(indicator.UnfamiliarASN, CountKey{s.seen.provider, provider}, 50, name)
	if dayAgo := minuteOf(e.At.Add(-day)); profile.count(provider, func(t Trait) bool { return t.Last >= dayAgo }) > 0 {
		s.add(indicator.ISPChange, "The provider changed to "+name+" within a day")
	}
}

func (s *scoring) anonymity() {
	if !s.seen.anonymous {
		return
	}
	kind := s.e.Client.Place.Anonymizer
	if kind == place.Tor {
		s.add(indicator.Tor, "The address is a Tor exit")
		return
	}
	share := s.deviceWeight()
	if kind == place.Relay || s.profile.find(anonymity, 1) != nil {
		share /= 2
	}
	s.addShare(indicator.AnonymousNetwork, share, "The address hides the user's own ("+cmp.Or(kind, "anonymous")+")")
}
