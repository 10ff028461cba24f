// Command search finds, counts and relates sessions.
package main

import (
	"os"

	"sessionguard/shared/api/investigate"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/search"
	"sessionguard/shared/search/opensearch"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	routes := investigate.Routes
	if url := os.Getenv(manifest.EnvOpenSearch); url != "" {
		source := search.Table{Store: env.Store, Tenants: env.Tenants, Now: env.Now}
		routes = investigate.With(deployed.Must(opensearch.OnAWS(url, env.AWS, source)))
	}
	env.Serve(routes)
}
