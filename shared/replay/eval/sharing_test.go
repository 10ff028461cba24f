package eval

import (
	"testing"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/replay/simulate"
)

// The usual population is held to the aims, and the others to a few accounts from the figures in docs/sharing.md.
// Tune the rule on seeds under 100.
func TestSharedAccountsAreFoundAndHonestOnesLeftAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays four populations")
	}
	for name, c := range map[string]struct {
		simulate.Config
		// These are percentages: the least found, and the most accused.
		regular, lent, honest, households float64
	}{
		"the usual":           {simulate.Config{Seed: 301, Users: 3000}, 84, 75, 1, 4},
		"daily addresses":     {simulate.Config{Seed: 302, Users: 1500, DailyAddresses: 0.8}, 80, 73, 1.2, 4.5},
		"forgetful browsers":  {simulate.Config{Seed: 303, Users: 1500, Forgetful: 3}, 83, 75, 1.3, 6.5},
		"half as many logins": {simulate.Config{Seed: 304, Users: 1500, LoginsPerMonth: 7}, 76, 55, 0.7, 2.5},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.Days, c.Sharers = 90, 0.15
			r, err := Sharing(t.Context(), policy.Default(), c.Config)
			t.Logf("\n%v", r)
			if err != nil || r.Regular.Percent(r.Regular.Shared) < c.regular || r.Lent.Percent(r.Lent.Shared) < c.lent ||
				r.Honest.Percent(r.Honest.Accused) > c.honest || r.Households.Percent(r.Households.Accused) > c.households {
				t.Error("the figures have fallen", err)
			}
		})
	}
}
