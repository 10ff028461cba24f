package risk

import (
	"fmt"
	"slices"
	"time"

	"sessionguard/shared/core/indicator"
	"sessionguard/shared/core/policy"
	"sessionguard/shared/core/session"
	"sessionguard/shared/platform/clock"
)

// FailingUsers counts, for each hour since 1970, the tenant's users whose login failed in it.
type FailingUsers map[int64]int

// SprayingDays is how many earlier days say what is usual, and SprayingQuiet how long after a finding
// there is no other.
const (
	SprayingDays  = 7
	SprayingQuiet = 6 * time.Hour
)

// HourOf returns the key of a time in [FailingUsers].
func HourOf(at time.Time) int64 { return at.Unix() / 3600 }

// FirstInHour reports whether a failure at a time would be the user's first in that hour.
func (f Failures) FirstInHour(at time.Time) bool {
	return !slices.ContainsFunc(f, func(earlier clock.Micros) bool { return HourOf(earlier.Time()) == HourOf(at) })
}

// Recent counts the hour of a time and the one before.
func (f FailingUsers) Recent(at time.Time) int { return f[HourOf(at)] + f[HourOf(at)-1] }

// usual is the median count at this time of day, so that one earlier attack does not raise it. A
// tenant with no earlier day goes by its hours so far.
func (f FailingUsers) usual(at time.Time) int {
	now := HourOf(at)
	first := now
	for hour := range f {
		if first = min(first, hour); first <= now-24*SprayingDays {
			break
		}
	}
	step := int64(24)
	if now-first < step {
		step = 2
	}
	counts := make([]int, 0, 12)
	for hour := now - step; hour >= max(first, now-24*SprayingDays); hour -= step {
		counts = append(counts, f[hour]+f[hour-1])
	}
	if len(counts) == 0 {
		return 0
	}
	slices.Sort(counts)
	return counts[len(counts)/2]
}

// Spraying returns a finding if far more users are failing than is usual, from whatever addresses.
// last is when it was last found.
func (f FailingUsers) Spraying(p *policy.Policy, at, last time.Time) *session.Finding {
	name, n := indicator.PasswordSpraying, f.Recent(at)
	if n < p.SprayingUsers || at.Sub(last) < SprayingQuiet || !p.Detects(name) {
		return nil
	}
	usual := f.usual(at)
	if n < usual*p.SprayingFactor {
		return nil
	}
	return &session.Finding{
		Type: string(name), Severity: name.Entry().Severity,
		Reason: fmt.Sprintf("Logins failed for %d users within 2 h, where %d is usual", n, usual),
	}
}
