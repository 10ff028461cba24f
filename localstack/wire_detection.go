package localstack

import (
	"context"

	"sessionguard/shared/anomaly"
	"sessionguard/shared/manifest"
	"sessionguard/shared/stream"
)

func init() {
	wiring[manifest.Anomaly] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{stream: stream.Inserts(anomaly.Detector{Store: r.Store, Tenants: r.Tenants}.Handle)}, nil
	}
}
