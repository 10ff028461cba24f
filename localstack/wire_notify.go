package localstack

import (
	"context"

	"sessionguard/shared/dispatch"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue"
	"sessionguard/shared/stream"
)

func init() {
	wiring[manifest.Dispatch] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{stream: stream.Inserts(dispatch.Dispatcher{Outbox: r.Services.Queue(manifest.Outbox)}.Handle)}, nil
	}
	wiring[manifest.Notify] = func(_ context.Context, r *Runner) (handler, error) {
		courier := notify.Courier{Store: r.Store, Tenants: r.Tenants, Mail: r.mail, Now: r.Now, SoleSince: r.started}
		return handler{queue: queue.Consume(courier.Handle)}, nil
	}
}
