// Command anomaly scores each login and each change within a session.
package main

import (
	"sessionguard/shared/anomaly"
	"sessionguard/shared/deployed"
	"sessionguard/shared/geo/s3geo"
	"sessionguard/shared/manifest"
	"sessionguard/shared/stream"
)

func main() {
	env := deployed.Load()
	geo := s3geo.New(env.AWS, deployed.Setting(manifest.GeoData.Env()))
	deployed.Start(stream.Inserts(anomaly.Detector{Store: env.Store, Tenants: env.Tenants, Now: env.Now, Locate: geo.Lookup}.Handle))
}
