package localstack

import (
	"context"

	"sessionguard/localstack/secretfile"
	"sessionguard/shared/api/devices"
	"sessionguard/shared/api/explorer"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
)

func init() {
	wiring[manifest.Pages] = func(_ context.Context, r *Runner) (handler, error) {
		keys, err := secretfile.Ring(r.options.Data, manifest.PageKeys.Name)
		return handler{routes: func(a *gateway.API, d gateway.Deps) {
			devices.Routes(a, d, keys)
			explorer.Routes(a)
		}}, err
	}
}
