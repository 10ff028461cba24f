package risk

import (
	"slices"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
)

// Teach adds a login that is known to be the user's own to the profile. It also returns the
// tenant-wide counts that must now include the user. Nothing is assessed, and logins may come
// in any order. The place becomes familiar, but travel is not measured from it.
func Teach(p *policy.Policy, profile Profile, e Event) (Profile, []CountKey) {
	profile = profile.asOf(p, e.At)
	seen := marksOf(p, e)
	profile.Traits = slices.DeleteFunc(profile.Traits, func(t Trait) bool {
		return t.Aspect == fraud && (t.Value == seen.device || t.Value == seen.network)
	})
	newCounts := profile.addEvent(e, seen)
	return profile, newCounts
}

// Disown removes what a fraudulent session added to the profile, and marks that login's device
// and network as used for fraud if they were new to the user.
func Disown(p *policy.Policy, profile Profile, login Event) Profile {
	profile = profile.asOf(p, login.At)
	by, seen := session.ShortHashOf(login.Session), marksOf(p, login)
	// What was mailed is forgotten too, so that the owner hears of an intruder who comes back.
	profile.Traits = slices.DeleteFunc(profile.Traits, func(t Trait) bool { return t.By == by || t.Aspect == mailed })
	profile.Visits = slices.DeleteFunc(profile.Visits, func(v Visit) bool { return v.Session == by })
	profile.Handling = slices.DeleteFunc(profile.Handling, func(g Handling) bool { return g.Device == seen.device })
	if profile.find(network, seen.network) == nil {
		profile.addTrait(fraud, seen.network, login.At, 0)
	}
	if (login.Past.NewDevice() || login.unproven()) && !login.Impostor {
		// A device that the user has long had is still theirs: the token or the phone was stolen.
		profile.addTrait(fraud, seen.device, login.At, 0)
	}
	return profile
}

// Condemn is [Disown] for an admin's verdict, which also counts against a device that the user has long
// had. It does not if the session showed a strange network, where the id or the token may have been a copy.
func Condemn(p *policy.Policy, profile Profile, login Event) Profile {
	by := session.ShortHashOf(login.Session)
	elsewhere := profile.count(network, func(t Trait) bool { return t.By == by }) > 0
	profile = Disown(p, profile, login)
	seen := marksOf(p, login)
	if !elsewhere && !login.Impostor && profile.find(fraud, seen.network) == nil {
		profile.addTrait(fraud, seen.device, login.At, 0)
	}
	return profile
}

// Distrusts reports whether a verdict of fraud stands against an event's device or network.
func Distrusts(p *policy.Policy, profile Profile, e Event) bool {
	seen := marksOf(p, e)
	return profile.find(fraud, seen.device) != nil || profile.find(fraud, seen.network) != nil
}
