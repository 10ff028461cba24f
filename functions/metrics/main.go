// Command metrics answers Prometheus.
package main

import (
	"sessionguard/shared/api/metrics"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	env.Serve(metrics.Routes)
}
