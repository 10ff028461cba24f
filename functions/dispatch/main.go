// Command dispatch queues the deliveries that events call for.
package main

import (
	"sessionguard/shared/deployed"
	"sessionguard/shared/dispatch"
	"sessionguard/shared/manifest"
	"sessionguard/shared/queue/sqs"
	"sessionguard/shared/stream"
)

func main() {
	env := deployed.Load()
	outbox := sqs.New(env.AWS, deployed.Setting(manifest.Outbox.Env()))
	deployed.Start(stream.Inserts(dispatch.Dispatcher{Outbox: outbox}.Handle))
}
