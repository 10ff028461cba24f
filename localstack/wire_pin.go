package localstack

import (
	"context"
	"runtime"

	"sessionguard/localstack/secretfile"
	"sessionguard/shared/api/staff"
	"sessionguard/shared/manifest"
	"sessionguard/shared/pin"
)

func init() {
	wiring[manifest.PIN] = func(_ context.Context, r *Runner) (handler, error) {
		peppers, err := secretfile.Ring(r.options.Data, manifest.Pepper.Name)
		return handler{routes: staff.Routes(peppers, pin.NewArgon2(min(runtime.GOMAXPROCS(0), 4)))}, err
	}
}
