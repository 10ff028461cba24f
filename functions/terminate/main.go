// Command terminate ends a user's own sessions.
package main

import (
	"sessionguard/shared/api/terminate"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Serve(terminate.Routes)
}
