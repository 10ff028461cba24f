package risk

import (
	"fmt"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/useragent"
)

// stranger scores what sets an intruder on a strange network apart from an owner who has lost their device id there.
func (s *scoring) stranger() {
	profile := &s.profile
	if profile.Logins == 0 || s.seen.network == 0 || s.onOwnNetwork() {
		return
	}
	if s.dormancy(); !s.e.unknownDevice() {
		return
	}
	if profile.isNew(software, s.seen.software) {
		s.addShare(indicator.NothingFamiliar, 0.4+0.6*s.steadiness(software), "The device, the browser and the network are all new to the user")
	}
	if tool := useragent.Parse(s.e.Client.UserAgent); tool.IsScript() && profile.allUses(software) >= profile.Logins {
		s.add(indicator.ScriptedLogin, "The login came from "+tool.Browser+", and earlier ones from browsers or apps")
	}
	if s.count(indicator.ImpossibleTravel, indicator.UnusualLocation) == 2 {
		return // the distance has been scored already
	}
	_, km, _ := s.lastPlace()
	if share := between(km, 200, 3000); share > 0 && profile.isNew(area, s.seen.area) {
		s.addShare(indicator.DistantPlace, share, fmt.Sprintf("A new area, at least %.0f km from where the user last was", km))
	}
}

// dormancy scores the pause before a doubtful login. Attacks come with time, whether or not the owner does.
func (s *scoring) dormancy() {
	share := between(s.pause().Hours(), 18, 60*24)
	switch {
	case share == 0:
		return
	case s.count(indicator.DeviceMoved) > 0:
		share *= 0.8
	case !s.e.unknownDevice():
		return
	case s.storageExpired(): // the pause is what lost the device id
		share *= 0.35
	case s.atWork() && s.profile.isNew(software, s.seen.software):
		share /= 2
	}
	s.addShare(indicator.DormantAccount, share, "The user last logged in "+formatDuration(s.pause())+" ago")
}
