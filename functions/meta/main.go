// Command meta answers health checks and preflights, and describes the API.
package main

import (
	"sessionguard/shared/api/meta"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Serve(meta.Routes)
}
