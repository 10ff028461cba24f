package localstack

import (
	"context"

	"sessionguard/shared/authorizer"
	"sessionguard/shared/manifest"
)

func init() {
	wiring[manifest.Authorizer] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{authorize: authorizer.New(r.Sessions)}, nil
	}
}

// Authorize calls the authorizer, as an adopter's API would.
func (r *Runner) Authorize(ctx context.Context, request authorizer.Request) (authorizer.Response, error) {
	h, err := r.build(ctx, manifest.Authorizer)
	if err != nil {
		return authorizer.Response{}, err
	}
	return h.authorize(within(ctx, manifest.Authorizer), request)
}
