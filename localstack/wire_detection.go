package localstack

import (
	"context"
	"os"

	"sessionguard/shared/anomaly"
	"sessionguard/shared/api/detection"
	"sessionguard/shared/api/heartbeat"
	"sessionguard/shared/api/login"
	"sessionguard/shared/geo/cloudfront"
	"sessionguard/shared/manifest"
	"sessionguard/shared/stream"
)

func init() {
	wiring[manifest.Login] = func(_ context.Context, r *Runner) (handler, error) {
		origin, err := cloudfront.ParseOrigin(os.Getenv(manifest.EnvCloudFrontSecret))
		return handler{routes: login.Routes(r.Geo.Lookup, origin)}, err
	}
	wiring[manifest.Heartbeat] = func(context.Context, *Runner) (handler, error) {
		origin, err := cloudfront.ParseOrigin(os.Getenv(manifest.EnvCloudFrontSecret))
		return handler{routes: heartbeat.Routes(origin)}, err
	}
	wiring[manifest.Detection] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{routes: detection.Routes(r.Geo.Lookup)}, nil
	}
	wiring[manifest.Anomaly] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{stream: stream.Inserts(anomaly.Detector{Store: r.Store, Tenants: r.Tenants, Now: r.Now, Locate: r.Geo.Lookup}.Handle)}, nil
	}
}
