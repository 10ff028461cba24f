// Command detection takes failed logins and verdicts, and lists anomalies and blocks.
package main

import (
	"sessionguard/shared/api/detection"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/s3geo"
	"sessionguard/shared/manifest"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	geo := s3geo.New(env.AWS, deployed.Setting(manifest.GeoData.Env()))
	env.Serve(detection.Routes(geo.Lookup))
}
