package inmem

import (
	"cmp"
	"maps"
	"time"

	"sessionguard/shared/core/session"
	"sessionguard/shared/detect/risk"
	"sessionguard/shared/platform/ids"
)

// Fail takes in a failed login, and returns the anomaly that it reveals, if any. When it would reveal
// two, the second is left to the next failure.
func (t *Tenant) Fail(userID string, from session.Client, at time.Time) *session.Finding {
	u, p, network := t.user(userID), &t.policy, networkOf(from.Address)
	first := u.failures.FirstInHour(at)
	u.failures = u.failures.With(at)
	spray, changed, stuffing := t.sprays[network].Fail(p, from, ids.UserOf("", userID).Hash, u.profile.KnowsNetwork(from), at)
	if changed {
		t.sprays[network] = spray
		t.sweepSprays(p, at)
	}
	if hour := risk.HourOf(at); first {
		if t.failing[hour]++; t.failing[hour] == 1 {
			maps.DeleteFunc(t.failing, func(old int64, _ int) bool { return hour-old > 24*(risk.SprayingDays+1) })
		}
	}
	if stuffing != nil {
		return stuffing
	}
	guessing := u.failures.Guessing(p, from, at, t.guessingFound[u])
	var spraying *session.Finding
	if guessing != nil {
		t.guessingFound[u] = at
	} else if spraying = t.failing.Spraying(p, at, t.sprayingFound); spraying != nil {
		t.sprayingFound = at
	}
	return cmp.Or(guessing, spraying)
}

// HasAccount reports whether a user has ever been admitted, and so could be mailed.
func (t *Tenant) HasAccount(userID string) bool {
	return t.users[userID] != nil && t.users[userID].first != 0
}

// forgetFailure takes a user who got in out of their network's failures.
func (t *Tenant) forgetFailure(l Login, spray risk.NetworkFailures, at time.Time) {
	if len(spray.Targets) > 0 {
		t.sprays[networkOf(l.Client.Address)] = spray.Admitted(ids.UserOf("", l.UserID).Hash, at)
	}
}
