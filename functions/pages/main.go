// Command pages serves My devices, the choice at the cap and the API explorer.
package main

import (
	"sessionguard/shared/api/devices"
	"sessionguard/shared/api/explorer"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/gateway"
	"sessionguard/shared/manifest"
	"sessionguard/shared/secret/manager"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	keys := manager.Ring(env.AWS, deployed.Setting(manifest.PageKeys.Env()))
	env.Serve(func(a *gateway.API, d gateway.Deps) {
		devices.Routes(a, d, keys)
		explorer.Routes(a)
	})
}
