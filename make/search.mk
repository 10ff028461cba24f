.PHONY: test-opensearch bench-search

test-opensearch: ## Test the OpenSearch backend on a real node (needs a JDK and Maven)
	localstack/searchnode/run.sh go test -count=1 -tags opensearch ./shared/search/opensearch $(ARGS)
	localstack/searchnode/run.sh go test -count=1 -tags opensearch -run Reindex ./cmd/sessionguard

bench-search: ## Compare the cost of a search at 10,000 and 100,000 sessions
	go test -run '^$$' -bench Growth ./shared/search
