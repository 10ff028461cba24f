package localstack

import (
	"context"

	"sessionguard/localstack/secretfile"
	"sessionguard/localstack/services"
	"sessionguard/shared/api/account"
	"sessionguard/shared/api/alerts"
	"sessionguard/shared/delivery"
	"sessionguard/shared/disown"
	"sessionguard/shared/dispatch"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue"
	"sessionguard/shared/sms/sns"
	"sessionguard/shared/stream"
	"sessionguard/shared/webhook"
)

var localWebhooks = webhook.Guard{Loopback: true}

func (r *Runner) deliveryWorker(q *manifest.Queue) delivery.Worker {
	return delivery.Worker{Store: r.Store, Tenants: r.Tenants, Now: r.Now, Queue: r.Services.Queue(q), SoleSince: r.started}
}

func init() {
	wiring[manifest.Account] = func(_ context.Context, r *Runner) (handler, error) {
		ring, err := secretfile.Ring(r.options.Data, manifest.LinkKey.Name)
		return handler{routes: account.Routes(ring)}, err
	}
	wiring[manifest.Alerts] = func(_ context.Context, r *Runner) (handler, error) {
		ring, err := secretfile.Ring(r.options.Data, manifest.WebhookKey.Name)
		return handler{routes: alerts.Routes(ring, localWebhooks, r.Geo.Lookup)}, err
	}
	wiring[manifest.Dispatch] = func(_ context.Context, r *Runner) (handler, error) {
		dispatcher := &dispatch.Dispatcher{
			Store: r.Store, Tenants: r.Tenants, Outbox: r.Services.Queue(manifest.Outbox), Webhooks: r.Services.Queue(manifest.WebhookQueue),
		}
		return handler{stream: stream.Inserts(dispatcher.Handle)}, nil
	}
	wiring[manifest.Notify] = func(_ context.Context, r *Runner) (handler, error) {
		ring, err := secretfile.Ring(r.options.Data, manifest.LinkKey.Name)
		texts := textRecorder{journal: r.textJournal()}
		if emulator, ok := r.Services.(services.Emulated); ok {
			texts.provider = sns.New(emulator.Config())
		}
		courier := notify.Courier{Mail: r.mail, SMS: texts, Links: disown.Links{Ring: ring}, PublicURL: r.PublicURL}
		return handler{queue: courier.On(r.deliveryWorker(manifest.Outbox)).Handle}, err
	}
	wiring[manifest.Webhook] = func(_ context.Context, r *Runner) (handler, error) {
		ring, err := secretfile.Ring(r.options.Data, manifest.WebhookKey.Name)
		client := localWebhooks.Client()
		client.Transport = callRecorder{r.callJournal(), client.Transport}
		return handler{queue: webhook.Poster{Client: client, Ring: ring}.On(r.deliveryWorker(manifest.WebhookQueue)).Handle}, err
	}
	wiring[manifest.Feedback] = func(_ context.Context, r *Runner) (handler, error) {
		return handler{queue: queue.Consume(notify.Feedback{Store: r.Store, Tenants: r.Tenants, Now: r.Now}.Handle)}, nil
	}
}
