// Command account shows users their sessions and notices, and serves the link in their mail.
package main

import (
	"sessionguard/shared/api/account"
	"sessionguard/shared/deployed"
	"sessionguard/shared/manifest"
	"sessionguard/shared/secret/manager"
)

func main() {
	env := deployed.Load()
	env.Serve(account.Routes(manager.Ring(env.AWS, deployed.Setting(manifest.LinkKey.Env()))))
}
