package localstack

import (
	"context"

	"sessionguard/localstack/secretfile"
	"sessionguard/shared/console"
	"sessionguard/shared/manifest"
)

// DevTenant is the tenant that `dev` makes, and that its console offers first.
const DevTenant = "dev"

func init() {
	wiring[manifest.Console] = func(_ context.Context, r *Runner) (handler, error) {
		keys, err := secretfile.Ring(r.options.Data, manifest.ConsoleKeys.Name)
		return handler{routes: console.Routes(console.Options{Keys: keys, Issuers: r.Issuers, Suggested: DevTenant})}, err
	}
}
