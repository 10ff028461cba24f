GOLANGCI_VERSION := v2.15.0
GOLANGCI := $(TOOLS)/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint

.PHONY: lint-format lint-vet lint-go

lint: lint-format lint-vet lint-go

lint-format:
	@files=$$(gofmt -l $$(go list -f '{{.Dir}}' $(PACKAGES))) || exit 1; \
	if [ -n "$$files" ]; then echo "Run gofmt -w on:"; echo "$$files" | sort -u; exit 1; fi

lint-vet:
	go vet $(PACKAGES)

lint-go: $(GOLANGCI)
	$(GOLANGCI) run $(PACKAGES)

$(GOLANGCI):
	GOBIN=$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)
