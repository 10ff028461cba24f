package sam_test

import (
	"bytes"
	"os"
	"testing"

	"sessionguard/infra/plan"
	"sessionguard/infra/sam"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := sam.Files(plan.Product())
	if err != nil {
		t.Fatal(err)
	}
	for path, want := range files {
		got, err := os.ReadFile("../../" + path)
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run make generate", path)
		}
	}
}
