// Command login admits a device within the session cap.
package main

import (
	"sessionguard/shared/api/login"
	"sessionguard/shared/auth"
	"sessionguard/shared/auth/provider"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Tokens = provider.NewVerifier(auth.NewIssuers(env.Store, env.Tenants, env.Now), env.Now)
	env.Serve(login.Routes)
}
