// Command feedback stops mail to addresses that bounce or complain.
package main

import (
	"sessionguard/shared/deployed"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue"
)

func main() {
	env := deployed.Load()
	deployed.Start(queue.Consume(notify.Feedback{Store: env.Store, Tenants: env.Tenants, Now: env.Now}.Handle))
}
