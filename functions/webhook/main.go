// Command webhook posts events to tenants' webhooks.
package main

import (
	"sessionguard/shared/delivery"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue/sqs"
	"sessionguard/shared/secret/manager"
	"sessionguard/shared/webhook"
)

func main() {
	env := deployed.Load()
	poster := webhook.Poster{Client: webhook.Guard{}.Client(), Ring: manager.Ring(env.AWS, deployed.Setting(manifest.WebhookKey.Env()))}
	own := sqs.New(env.AWS, deployed.Setting(manifest.WebhookQueue.Env()))
	deployed.Start(poster.On(delivery.Worker{Store: env.Store, Tenants: env.Tenants, Now: env.Now, Queue: own}).Handle)
}
