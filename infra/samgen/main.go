// Command samgen rewrites template.yaml. Run it from the repository's root.
package main

import (
	"log"
	"os"

	"sessionguard/infra/plan"
	"sessionguard/infra/sam"
)

func main() {
	template, err := sam.Template(plan.Product())
	if err != nil {
		log.Fatal(err)
	}
	if err := os.WriteFile("template.yaml", template, 0o600); err != nil {
		log.Fatal(err)
	}
}
