// Command login admits a device within the session cap.
package main

import (
	"os"

	"sessionguard/shared/api/login"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/cloudfront"
	"sessionguard/shared/geo/s3geo"
	"sessionguard/shared/manifest"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.ForTenants(env.Store, env.Tenants, env.Now)
	geo := s3geo.New(env.AWS, deployed.Setting(manifest.GeoData.Env()))
	origin := deployed.Must(cloudfront.ParseOrigin(os.Getenv(manifest.EnvCloudFrontSecret)))
	env.Serve(login.Routes(geo.Lookup, origin))
}
