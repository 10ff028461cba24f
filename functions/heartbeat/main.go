// Command heartbeat checks a session and keeps it alive.
package main

import (
	"os"

	"sessionguard/shared/api/heartbeat"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/cloudfront"
	"sessionguard/shared/manifest"
)

func main() {
	env := deployed.Load()
	origin := deployed.Must(cloudfront.ParseOrigin(os.Getenv(manifest.EnvCloudFrontSecret)))
	env.Serve(heartbeat.Routes(origin))
}
