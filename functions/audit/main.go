// Command audit reads the audit trail.
package main

import (
	"sessionguard/shared/api/history"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	env.Serve(history.Routes)
}
