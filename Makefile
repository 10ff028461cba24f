# An area adds its targets in make/<area>.mk, and joins the checks by naming
# them as prerequisites there: `lint: lint-area`, `test: test-area`.
# A comment that starts with ## after a target is its line in `make help`.

.DEFAULT_GOAL := help
.DELETE_ON_ERROR:

SESSIONGUARD_TOOLS ?= .tools
override SESSIONGUARD_TOOLS := $(abspath $(SESSIONGUARD_TOOLS))
export SESSIONGUARD_TOOLS
TOOLS := $(SESSIONGUARD_TOOLS)

# Builds, tests and linters share one build cache only while these are the same for all.
export CGO_ENABLED := 0
export GOFLAGS := $(sort $(GOFLAGS) -trimpath -buildvcs=false)

ARCH ?= arm64
PACKAGES ?= ./...

.PHONY: help dev demo build generate sample-log lint test test-go test-opensearch clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

dev: ## Run the whole product on this machine (needs only Go)
	go run ./cmd/sessionguard dev --demo $(ARGS)

demo: ## Play the main story against the real API
	go run ./cmd/sessionguard demo $(ARGS)

build: ## Build build/ARCH/<function>/bootstrap (ARCH=arm64 or amd64)
	GOOS=linux GOARCH=$(ARCH) go build -tags lambda.norpc -ldflags '-s -w' -o build/.linked/$(ARCH)/ ./functions/...
	@set -e; rm -rf build/$(ARCH); for binary in build/.linked/$(ARCH)/*; do \
		mkdir -p build/$(ARCH)/$${binary##*/}; cp $$binary build/$(ARCH)/$${binary##*/}/bootstrap; \
	done

generate: ## Rewrite the generated files
	go run ./infra/cmd/samgen
	go run ./infra/cmd/settingsdoc
	go generate ./shared/...

sample-log:
	go run ./examples/simulatelog -seed 5 -users 24 -days 28 -sharers 0.3 -episodes > examples/simulated-logins.csv

lint: ## Run every linter

test: lint test-go ## Run every linter and test

test-go: ## Run the Go tests beside MiniStack (PACKAGES=./shared/... narrows them)
	localstack/emulator/ministack/run.sh go test -vet=off -timeout 15m $(PACKAGES)

test-opensearch: ## Test the OpenSearch backend on a real node (needs a JDK and Maven)
	localstack/emulator/searchnode/run.sh go test -count=1 -tags opensearch ./shared/search/opensearch $(ARGS)
	localstack/emulator/searchnode/run.sh go test -count=1 -tags opensearch -run Reindex ./cmd/sessionguard

clean: ## Remove what was built, and keep the tools
	rm -rf build dist cdk.out .aws-sam

include make/*.mk
