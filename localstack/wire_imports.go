package localstack

import (
	"context"

	"sessionguard/shared/api/imports"
	"sessionguard/shared/manifest"
)

func init() {
	wiring[manifest.Imports] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{routes: imports.Routes(r.Geo.Lookup)}, nil
	}
}
