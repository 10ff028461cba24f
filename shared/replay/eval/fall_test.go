package eval

import (
	"testing"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/replay/simulate"
)

// The floors are some way under today's figures, so that only a large fall fails.
func TestDetectionHasNotFallen(t *testing.T) {
	c := simulate.Config{Seed: 205, Users: 700, Days: 90, Attacks: 0.6, Organised: true}
	var trained *model.Model
	var err error
	if !testing.Short() {
		other := c
		other.Seed, other.Users = 206, 1500
		if trained, err = Train(t.Context(), policy.Default(), other); err != nil {
			t.Fatal(err)
		}
	}
	r, err := Run(t.Context(), policy.Default(), c, trained)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	for label, floor := range map[simulate.Label]float64{
		simulate.Naive: 0.9, simulate.VPN: 0.75, simulate.Targeted: 0.3, simulate.StolenID: 0.05, simulate.Stuffing: 0.75,
	} {
		if caught := r.Product.Flagged[label]; caught < floor {
			t.Errorf("%.0f%% of %s attackers are caught, under the floor of %.0f%%", 100*caught, label, 100*floor)
		}
	}
	if trained != nil && r.WithModel.meanCaught() < 0.7 {
		t.Errorf("with a model, the mean is %.0f%%", 100*r.WithModel.meanCaught())
	}
	for i, ceiling := range []float64{0.015, 0.0025, 0.001} {
		if line := r.Lines[i]; line.Flagged[simulate.Honest] > ceiling {
			t.Errorf("%.2f%% of honest logins reach the %s", 100*line.Flagged[simulate.Honest], line.Rule)
		}
	}
}
