package localstack

import (
	"context"

	"sessionguard/shared/manifest"
	"sessionguard/shared/stream"
	"sessionguard/shared/strike"
)

func init() {
	wiring[manifest.Strike] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{stream: stream.Inserts(strike.Tally{Store: r.Store, Tenants: r.Tenants, Now: r.Now}.Handle)}, nil
	}
}
