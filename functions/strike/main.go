// Command strike counts strikes and new devices, and raises the sharing notice.
package main

import (
	"sessionguard/shared/deployed"
	"sessionguard/shared/stream"
	"sessionguard/shared/strike"
)

func main() {
	env := deployed.Load()
	deployed.Start(stream.Inserts(strike.Tally{Store: env.Store, Tenants: env.Tenants, Now: env.Now}.Handle))
}
