package eval

import (
	"cmp"
	"context"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/replay/simulate"
)

// Train returns the model that a tenant would get from a population, if it knew who was behind every login.
func Train(ctx context.Context, p policy.Policy, c simulate.Config) (*model.Model, error) {
	player, returning := scoringPlayer(p), map[string]bool{}
	var examples []model.Example
	for e := range simulate.Run(c) {
		r := player.Play(e)
		if e.Kind != simulate.Login || !r.Admitted {
			continue
		}
		features, err := model.ParseVector(r.Assessment.Features)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if returning[e.UserID] {
			examples = append(examples, model.Example{At: e.At, Features: features, Rules: r.Assessment.Score, Fraud: e.Label.Attacker()})
		}
		returning[e.UserID] = true
	}
	return model.Train(ctx, examples, 1)
}

// scoringPlayer uses passive mode whatever the policy says, so that every login is admitted and learned from.
func scoringPlayer(p policy.Policy) *Player {
	p.Mode, p.SharingScore = "passive", 0
	return NewPlayer(p)
}
