// Command heartbeat checks a session and keeps it alive.
package main

import (
	"sessionguard/shared/api/heartbeat"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Serve(heartbeat.Routes)
}
