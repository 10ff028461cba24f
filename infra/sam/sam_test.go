package sam_test

import (
	"bytes"
	"os"
	"testing"

	"sessionguard/infra/plan"
	"sessionguard/infra/sam"
)

func TestTemplateIsCurrent(t *testing.T) {
	want, err := sam.Template(plan.Product())
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile("../../template.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(got, want) {
		t.Error("template.yaml is stale: run make generate")
	}
}
