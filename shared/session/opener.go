package session

import (
	"slices"
	"time"

	"sessionguard/shared/clock"
	"sessionguard/shared/tenant"
)

// Opener is the provider token presented at a login. It is zero when the
// tenant's backend vouches for the user instead.
type Opener struct {
	Hash      string
	IssuedAt  time.Time
	ExpiresAt time.Time
	// AuthAt is when the user last proved who they are; zero if unknown.
	AuthAt time.Time
}

// Spent is a provider token whose session was ended on purpose. Without it,
// whoever was thrown out could log straight back in.
type Spent struct {
	Hash  string       `json:"h"`
	At    clock.Micros `json:"at"`
	Until clock.Micros `json:"until"`
}

const maxSpent = 16

func (a *Account) refuses(t tenant.Tenant, module string, o Opener) bool {
	if o.Hash == "" {
		return false
	}
	_, cutOff := t.CutOff(module, o.IssuedAt)
	return cutOff || (a.NotBefore != 0 && clock.At(o.IssuedAt) <= a.NotBefore) ||
		slices.ContainsFunc(a.Spent, func(s Spent) bool { return s.Hash == o.Hash })
}

func (a *Account) spend(s Slot, now time.Time) {
	if s.Opener == "" || s.OpenerEnds <= clock.At(now) {
		return
	}
	a.Spent = append(a.Spent, Spent{Hash: s.Opener, At: clock.At(now), Until: s.OpenerEnds})
	if len(a.Spent) > maxSpent {
		// The list stays bounded by refusing more, never less.
		a.NotBefore = max(a.NotBefore, a.Spent[0].At)
		a.Spent = a.Spent[1:]
	}
}

func (a *Account) forgetSpent(now time.Time) {
	a.Spent = slices.DeleteFunc(a.Spent, func(s Spent) bool { return s.Until < clock.At(now) })
}
