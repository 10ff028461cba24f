// Command imports learns devices and places from earlier logins.
package main

import (
	"sessionguard/shared/api/imports"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/s3geo"
	"sessionguard/shared/manifest"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	geo := s3geo.New(env.AWS, deployed.Setting(manifest.GeoData.Env()))
	env.Serve(imports.Routes(geo.Lookup))
}
