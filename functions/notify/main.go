// Command notify sends each delivery once.
package main

import (
	"os"

	"sessionguard/shared/deployed"
	"sessionguard/shared/mail/ses"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue"
)

func main() {
	env := deployed.Load()
	sender := ses.New(env.AWS, deployed.Setting(manifest.EnvMailFrom), os.Getenv(manifest.EnvMailConfigSet))
	deployed.Start(queue.Consume(notify.Courier{Store: env.Store, Tenants: env.Tenants, Mail: sender, Now: env.Now}.Handle))
}
