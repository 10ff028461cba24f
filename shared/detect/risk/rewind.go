package risk

import (
	"slices"

	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
	"sessionguard/shared/platform/ids"
)

// Before takes out what a login and later ones taught, or an intruder's network would pass for the
// user's own when the login is assessed again. What they added to the counts of known values stays.
func (p Profile) Before(login session.Record, later []session.Record) Profile {
	p = p.Clone()
	for _, r := range append([]session.Record{login}, later...) {
		by := session.ShortHashOf(r.ID)
		p.Traits = slices.DeleteFunc(p.Traits, func(t Trait) bool { return t.By == by })
		p.Visits = slices.DeleteFunc(p.Visits, func(v Visit) bool { return v.Session == by })
		if r.Decision == "" && p.Logins > 0 {
			p.Logins--
		}
	}
	if p.LastLogin = 0; login.Prior.LastSession != "" {
		p.LastLogin = clock.At(ids.Time(login.Prior.LastSession))
	}
	return p
}

// WithMailsOf returns the profile with another's notes of what the user was mailed about, which hold back repeats.
func (p Profile) WithMailsOf(other Profile) Profile {
	p.Traits = slices.Concat(
		slices.DeleteFunc(slices.Clone(p.Traits), func(t Trait) bool { return t.Aspect == mailed }),
		slices.DeleteFunc(slices.Clone(other.Traits), func(t Trait) bool { return t.Aspect != mailed }),
	)
	return p
}
