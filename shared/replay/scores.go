package replay

import (
	"context"
	"errors"

	"sessionguard/shared/core/policy"
	"sessionguard/shared/detect/model"
	"sessionguard/shared/replay/inmem"
	"sessionguard/shared/replay/loginlog"
)

// Examples replays a labelled log in passive mode and with no cap, so that every login is scored.
// It returns the logins that have a label, without each user's first.
func Examples(ctx context.Context, log *loginlog.Log, o Options) (examples []model.Example, err error) {
	o.Policy.Mode, o.Policy.OnLimit, o.Model, o.keepFeatures = "passive", policy.EvictOldest, nil, true
	o.Policy.SharingScore = 0
	returning, labelled := make([]bool, log.UserNumbers()), false
	o.Each = func(e loginlog.Entry, r inmem.Result) error {
		first := !returning[e.User]
		if returning[e.User], labelled = true, labelled || e.Labelled; first || !e.Labelled {
			return nil
		}
		features, err := model.ParseVector(r.Assessment.Features)
		examples = append(examples, model.Example{At: e.At, Features: features, Rules: r.Assessment.Score, Fraud: e.Fraud})
		return err
	}
	if _, err := Run(ctx, log, o); err != nil {
		return nil, err
	}
	if !labelled {
		return nil, errors.New(`no login has a label: add a column "fraud" that holds true or false, or name yours with --map fraud=COLUMN`)
	}
	return examples, nil
}
