// Command alerts manages mail templates, alert rules, webhooks and their deliveries.
package main

import (
	"sessionguard/shared/api/alerts"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/s3geo"
	"sessionguard/shared/manifest"
	"sessionguard/shared/secret/manager"
	"sessionguard/shared/webhook"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	geo := s3geo.New(env.AWS, deployed.Setting(manifest.GeoData.Env()))
	env.Serve(alerts.Routes(manager.Ring(env.AWS, deployed.Setting(manifest.WebhookKey.Env())), webhook.Guard{}, geo.Lookup))
}
