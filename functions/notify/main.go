// Command notify sends each mail and SMS once.
package main

import (
	"os"

	"sessionguard/shared/delivery"
	"sessionguard/shared/deployed"
	"sessionguard/shared/disown"
	"sessionguard/shared/mail/ses"
	"sessionguard/shared/manifest"
	"sessionguard/shared/notify"
	"sessionguard/shared/queue/sqs"
	"sessionguard/shared/secret/manager"
	"sessionguard/shared/sms/sns"
)

func main() {
	env := deployed.Load()
	courier := notify.Courier{
		Mail:      ses.New(env.AWS, deployed.Setting(manifest.EnvMailFrom), os.Getenv(manifest.EnvMailConfigSet)),
		SMS:       sns.New(env.AWS),
		Links:     disown.Links{Ring: manager.Ring(env.AWS, deployed.Setting(manifest.LinkKey.Env()))},
		PublicURL: env.PublicURL,
	}
	outbox := sqs.New(env.AWS, deployed.Setting(manifest.Outbox.Env()))
	deployed.Start(courier.On(delivery.Worker{Store: env.Store, Tenants: env.Tenants, Now: env.Now, Queue: outbox}).Handle)
}
