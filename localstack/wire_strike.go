package localstack

import (
	"context"

	"sessionguard/shared/follow"
	"sessionguard/shared/manifest"
)

func init() {
	wiring[manifest.Strike] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{stream: follow.Events(r.Deps, r.Services.Queue(manifest.JobQueue))}, nil
	}
}
