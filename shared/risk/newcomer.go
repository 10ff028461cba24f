package risk

import (
	"slices"

	"sessionguard/shared/indicator"
)

// newcomerLogins is how many logins it takes a user to show their usual devices and networks.
const newcomerLogins = 3

var (
	novelties = []indicator.Name{
		indicator.UnknownDevice, indicator.UnfamiliarBrowser, indicator.UnfamiliarNetwork, indicator.UnfamiliarASN,
		indicator.NewIP, indicator.ISPChange, indicator.NewLocation,
	}
	alarms = []indicator.Name{
		indicator.UnusualLocation, indicator.ImpossibleTravel, indicator.MultiCountry, indicator.AnonymousNetwork, indicator.Tor,
		indicator.FailuresThenSuccess, indicator.CredentialStuffing, indicator.KnownFraud,
	}
)

// spareNewcomer halves what is merely new in a user's first logins, when nearly
// everything is. Any sign of more than novelty leaves the points whole.
func (s *scoring) spareNewcomer() {
	if s.profile.Logins == 0 || s.profile.Logins >= newcomerLogins || s.count(alarms...) > 0 {
		return
	}
	for i, found := range s.out.Assessment.Indicators {
		if slices.Contains(novelties, indicator.Name(found.Name)) {
			s.out.Assessment.Indicators[i].Points = (found.Points + 1) / 2
		}
	}
}
