package risk

import (
	"math"
	"slices"
	"time"

	"sessionguard/shared/core/indicator"
)

var (
	noveltyIndicators = []indicator.Name{
		indicator.UnfamiliarBrowser, indicator.UnfamiliarNetwork, indicator.UnfamiliarASN, indicator.UnfamiliarCountry,
		indicator.NewIP, indicator.ISPChange, indicator.NewLocation, indicator.NewLocationFraud, indicator.UnusualHour,
		indicator.NothingFamiliar, indicator.DistantPlace,
	}
	attackIndicators = []indicator.Name{
		indicator.MultiCountry, indicator.Tor, indicator.FailingNetwork,
		indicator.CredentialStuffing, indicator.KnownFraud, indicator.CopiedDeviceID, indicator.PasswordGuessing,
	}
)

// longestHoliday is the longest pause that an ordinary trip explains.
const longestHoliday = 14 * day

// everydayShare is the share of their points that a new device's network, place and browser keep.
func (s *scoring) everydayShare() float64 {
	profile, pause := &s.profile, s.pause()
	newBrowser, hidden := profile.isNew(software, s.seen.software), s.onStrangeVPN()
	abroad := profile.isNew(country, s.seen.country)
	inland, expired := !s.seen.anonymous && !hidden && !abroad, s.storageExpired() && !hidden
	likelyExpired := expired && (!abroad || s.onHoliday()) // a pause seldom ends abroad

	share := 0.55 // a new network, provider and area are largely one fact
	if hidden {
		share = 1
	} else if s.count(indicator.LookalikeDevice) > 0 {
		share = max(share, s.steadiness(network))
	}
	for _, cause := range [...]struct {
		holds  bool
		factor float64
	}{
		{profile.Logins < newUserLogins && newBrowser && !abroad, 0.6}, // the user has yet to show their other devices
		{profile.Logins < 10 && newBrowser, 0.8},
		{profile.Logins < newUserLogins && !newBrowser && !abroad, 0.8},
		{expired, 0.65},
		{likelyExpired, 0.5},
		{likelyExpired && pause < longestHoliday, 0.4},
		{inland && s.idChangeRate() > 0.25, 0.8},
		{s.onOwnVPN() && !newBrowser, 0.3},
		{s.onOwnVPN() && newBrowser, 0.7},
		{inland && pause < time.Hour && s.count(indicator.ImpossibleTravel) == 0, 0.4}, // the user has picked up a second device
		{inland && newBrowser && s.atWork(), 0.4},
		{inland && s.crowd.Users[CountKey{s.seen.network, network}] > 0, 0.7}, // an office's or a carrier's address
	} {
		if cause.holds {
			share *= cause.factor
		}
	}
	return share
}

// weighNovelty lowers the points for what is new, unless there is also a sign of an attack.
func (s *scoring) weighNovelty() {
	if s.profile.Logins == 0 || s.count(attackIndicators...) > 0 || (s.e.Past.NewDevice() && s.count(indicator.ImpossibleTravel, indicator.UnusualLocation) == 2) {
		return
	}
	s.weighTravelAndTypos()
	doubts := s.count(indicator.UnfamiliarASN, indicator.UnusualLocation, indicator.ImpossibleTravel, indicator.AnonymousNetwork,
		indicator.FailuresThenSuccess, indicator.FailureWave)
	switch {
	case s.profile.Logins < newUserLogins && doubts == 0:
		s.scale(0.5, indicator.UnknownDevice)
		s.scale(0.5, noveltyIndicators...)
	case s.e.Past.NewDevice() && !s.onOwnNetwork():
		s.scale(s.everydayShare(), noveltyIndicators...)
		if s.unmailed == "" && s.onHoliday() {
			s.unmailed = indicator.UnusualLocation
		}
	}
	s.flatten()
}

// flatFrom is the score above which what is merely new counts for less.
const flatFrom = 560

// flatten makes it hard for novelty alone to get a login challenged or blocked, since an honest trip can show all of
// it at once. A strange browser behind a strange VPN is no trip.
func (s *scoring) flatten() {
	over := s.sum() - flatFrom
	if over <= 0 || s.onStrangeVPN() && s.count(indicator.NothingFamiliar) > 0 {
		return
	}
	names, points := append(slices.Clip(noveltyIndicators), indicator.DormantAccount, indicator.LookalikeDevice, indicator.DeviceMoved), 1
	for _, name := range names {
		points += s.pointsOf(name)
	}
	s.scale(max(0.2, 1-0.5*float64(over)/float64(points)), names...)
}

// weighTravelAndTypos lowers two anomalies that honest logins cause far more often than attacks do.
// They are still recorded, and still mailed.
func (s *scoring) weighTravelAndTypos() {
	profile := &s.profile
	// An employer's gateway, a VPN that the geo data does not know, or a relative in another town.
	switch {
	case s.travelWeight() < 1:
	case profile.find(provider, s.seen.provider) != nil || profile.find(area, s.seen.area) != nil:
		s.scale(0.2, indicator.ImpossibleTravel)
	default:
		s.scale(0.3, indicator.ImpossibleTravel)
	}
	// A new device has no saved password, and guessing seldom succeeds within a few tries.
	few := s.crowd.Failures.between(s.e.At.Add(-s.p.FailureWindow()), s.e.At) < 2*s.p.FailureCount
	if few && !s.onOwnNetwork() && !profile.isNew(country, s.seen.country) && !s.onStrangeVPN() {
		s.scale(0.15, indicator.FailuresThenSuccess)
	}
}

// onHoliday reports a regular user whose iPhone has just had time to drop its storage. A login that
// crosses the alert line is mailed all the same.
func (s *scoring) onHoliday() bool {
	return s.storageExpired() && s.e.Agent.handheld() && s.profile.uses(software, s.seen.software) >= 10 && s.pause() < longestHoliday
}

func (s *scoring) scale(share float64, names ...indicator.Name) {
	for i, found := range s.out.Assessment.Indicators {
		if slices.Contains(names, indicator.Name(found.Name)) {
			s.out.Assessment.Indicators[i].Points = int(math.Ceil(float64(found.Points) * share))
		}
	}
}
