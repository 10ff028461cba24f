package eval

import (
	"reflect"
	"slices"
	"testing"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/replay/simulate"
)

func TestARunIsRepeatableAndKeepsToItsBudget(t *testing.T) {
	c := simulate.Config{Seed: 7, Users: 120, Days: 45, Attacks: 2}
	r, err := Run(t.Context(), policy.Default(), c, nil)
	if again, _ := Run(t.Context(), policy.Default(), c, nil); err != nil || !reflect.DeepEqual(r, again) {
		t.Fatalf("%v\n%v\n%v", err, r, again)
	}
	for _, rates := range []Rates{r.Product, r.Freeman} {
		if honest := rates.Flagged[simulate.Honest]; honest == 0 || honest > falseAlarmBudget || rates.Flagged[simulate.Naive] < 0.5 {
			t.Errorf("%s:\n%v", rates.Rule, r)
		}
	}
}

func TestTiedScoresNeverExceedTheBudget(t *testing.T) {
	s := scores{simulate.Honest: append(make([]float64, 98), 5, 5), simulate.Naive: {5, 6}}
	if r := s.withinBudget(""); r.Flagged[simulate.Honest] != 0 || r.Flagged[simulate.Naive] != 0.5 {
		t.Errorf("%+v", r)
	}
}

func TestAMissedAimIsNamed(t *testing.T) {
	r := Report{
		Product:   Rates{Flagged: map[simulate.Label]float64{simulate.Naive: 0.99, simulate.VPN: 0.87, simulate.Targeted: 0.4, simulate.StolenID: 0.1, simulate.Stuffing: 0.9}},
		WithModel: &Rates{},
		Lines:     []Rates{{}, {"challenge line", 699, map[simulate.Label]float64{simulate.Honest: 0.003}}},
		Strike:    Rates{Rule: "strike rule", Flagged: map[simulate.Label]float64{simulate.Targeted: 0.5}},
	}
	if want := []string{"under 88% of vpn attackers caught", "worse than the strike rule on targeted attackers",
		"over 0.25% of honest logins at the challenge line", "a mean under 75% with a model"}; !slices.Equal(r.misses(), want) {
		t.Error(r.misses())
	}
}
