// Command pin validates and manages staff PINs.
package main

import (
	"sessionguard/shared/api/staff"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/pin"
	"sessionguard/shared/secret/manager"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	peppers := manager.Ring(env.AWS, deployed.Setting(manifest.Pepper.Env()))
	env.Serve(staff.Routes(peppers, pin.NewArgon2(1)))
}
