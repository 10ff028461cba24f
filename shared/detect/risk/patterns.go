package risk

import (
	"slices"

	"sessionguard/shared/core/indicator"
)

// match names a pattern, once in a session.
func (s *scoring) match(matched bool, name indicator.Name, reason string) {
	if a := &s.out.Assessment; matched && s.p.Points(name) > 0 && !slices.Contains(a.Patterns, string(name)) {
		a.Patterns = append(a.Patterns, string(name))
		s.add(name, reason)
	}
}

// patterns names the known frauds among all that the session has shown so far.
func (s *scoring) patterns() {
	has := func(names ...indicator.Name) bool { return s.count(names...) > 0 }

	s.match(has(indicator.PastedID) && (has(indicator.TypingPauses, indicator.UnusualNavigation) || s.e.Client.Signals.Navigation == "keyboard"),
		indicator.PastedIdentity, "The id was entered as if from a list")
	s.match(!s.e.Past.NewDevice() && has(indicator.NoSIM, indicator.UnknownBluetooth) &&
		s.count(indicator.UnknownWiFi, indicator.UnknownBluetooth, indicator.NoSIM, indicator.NewLocation, indicator.UnfamiliarASN) >= 3,
		indicator.StolenDevice, "The user's device has lost its usual surroundings")
	s.match(has(indicator.SharedDevice) && s.count(indicator.TouchSize, indicator.Motion, indicator.TypingPauses) >= 2,
		indicator.MultipleUsers, "Another person seems to be handling a shared device")
	s.match(has(indicator.NewPayee, indicator.CleanAccount) && has(indicator.CallInProgress) &&
		s.count(indicator.NewPayee, indicator.CleanAccount, indicator.CallInProgress, indicator.EarToEye, indicator.SeniorUser) >= 3,
		indicator.AccountMoveScam, "The user seems to be moving money on a caller's instructions")
}

// newLocationFraud is the one pattern that needs no signal from the client.
func (s *scoring) newLocationFraud() {
	settled := minuteOf(s.e.Started.Add(-14 * day))
	s.match(s.count(indicator.UnknownDevice, indicator.NewLocation) == 2 && s.profile.count(area, func(t Trait) bool { return t.First < settled }) > 0,
		indicator.NewLocationFraud, "A new device in a new place, for a user who has long been elsewhere")
}
