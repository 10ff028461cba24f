.PHONY: eval

eval: ## Measure detection on a simulated population
	go run ./cmd/sessionguard eval $(ARGS)
