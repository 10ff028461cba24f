// Package eval measures the product's rules, and two baselines, on a simulated
// population. Its figures describe the simulation, not anybody's real users.
package eval

import (
	"context"
	"slices"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/replay/simulate"
)

// falseAlarmBudget is the share of honest logins that a scorer may flag.
const falseAlarmBudget = 0.01

type scores map[simulate.Label][]float64

func (s scores) above(rule string, line float64) Rates {
	r := Rates{rule, line, map[simulate.Label]float64{}}
	for label, all := range s {
		flagged := 0
		for _, score := range all {
			if score > line {
				flagged++
			}
		}
		r.Flagged[label] = float64(flagged) / float64(len(all))
	}
	return r
}

func (s scores) withinBudget(rule string) Rates {
	honest := slices.Sorted(slices.Values(s[simulate.Honest]))
	if len(honest) == 0 {
		return Rates{Rule: rule}
	}
	return s.above(rule, honest[len(honest)-1-int(falseAlarmBudget*float64(len(honest)))])
}

// Run plays a population through the rules. It also scores it with a model, unless that is nil.
func Run(ctx context.Context, p policy.Policy, c simulate.Config, trained *model.Model) (Report, error) {
	player, baseline := scoringPlayer(p), newFreeman()
	product, withModel, freeman, strike := scores{}, scores{}, scores{}, scores{}
	mails, tainted := map[string]int{}, map[string]bool{}
	var history byHistory
	earlier := map[string]int{}
	for e := range simulate.Run(c) {
		if err := ctx.Err(); err != nil {
			return Report{}, err
		}
		r := player.Play(e)
		mails[e.UserID] += count(r.UnusualMail) + count(r.SharingMail)
		if e.Kind == simulate.Failure {
			continue
		}
		tainted[e.UserID] = tainted[e.UserID] || e.Label != simulate.Honest
		if e.Kind != simulate.Login || !r.Admitted {
			continue
		}
		if score, returning := baseline.score(e); returning {
			product[e.Label] = append(product[e.Label], float64(r.Assessment.Score))
			if features, err := model.ParseVector(r.Assessment.Features); err != nil {
				return Report{}, err
			} else if trained != nil {
				withModel[e.Label] = append(withModel[e.Label], float64(max(r.Assessment.Score, trained.Score(features))))
			}
			history.add(earlier[e.UserID], e.Label, float64(r.Assessment.Score))
			freeman[e.Label] = append(freeman[e.Label], score)
			strike[e.Label] = append(strike[e.Label], float64(count(r.Strike)))
		}
		earlier[e.UserID]++
	}

	lines := p.Thresholds()
	report := Report{
		Seed: c.Seed, Users: c.Users, Days: c.Days, Logins: map[simulate.Label]int{},
		Product: product.withinBudget("risk score"), Freeman: freeman.withinBudget("plain Freeman score"), Strike: strike.above("strike rule alone", 0),
		ByHistory: history.above(float64(lines.Alert - 1)),
		Lines: []Rates{
			product.above("alert line", float64(lines.Alert-1)), product.above("challenge line", float64(lines.Challenge-1)),
			product.above("block line", float64(lines.Block-1)),
		},
	}
	if trained != nil {
		report.WithModel = new(withModel.withinBudget("with a trained model"))
	}
	for label, all := range product {
		report.Logins[label] = len(all)
	}
	sent, honest := 0, 0
	for user, isTainted := range tainted {
		if !isTainted {
			sent, honest = sent+mails[user], honest+1
		}
	}
	report.MailsPer90Days = float64(sent) / float64(max(honest, 1)) * 90 / float64(c.Days)
	return report, nil
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
