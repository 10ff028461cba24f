// Command account shows users their sessions and notices.
package main

import (
	"sessionguard/shared/api/account"
	"sessionguard/shared/deployed"
)

func main() {
	env := deployed.Load()
	env.Serve(account.Routes)
}
