// Command admin manages policy, users and their sessions.
package main

import (
	"sessionguard/shared/api/admin"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	env.Serve(admin.Routes)
}
