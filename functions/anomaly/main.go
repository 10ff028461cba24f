// Command anomaly looks at each login for signs of sharing.
package main

import (
	"sessionguard/shared/anomaly"
	"sessionguard/shared/deployed"
	"sessionguard/shared/stream"
)

func main() {
	env := deployed.Load()
	deployed.Start(stream.Inserts(anomaly.Detector{Store: env.Store, Tenants: env.Tenants}.Handle))
}
