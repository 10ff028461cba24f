// Command authorizer lets live sessions into an adopter's own API Gateway routes.
package main

import (
	"sessionguard/shared/authorizer"
	"sessionguard/shared/deployed"
)

func main() {
	deployed.Start(authorizer.New(deployed.Load().Sessions))
}
