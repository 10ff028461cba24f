.PHONY: bench bench-all bench-pin bench-export

bench: ## Measure speed, memory and cost against their targets (ARGS=lambda, dev or cost for one part)
	go run ./bench $(ARGS)

bench-all: bench bench-search bench-replay bench-pin bench-export ## Run that and every other benchmark

bench-pin: ## Compare the time of a right PIN, a wrong one and none
	go test -run '^$$' -bench Timing -benchtime 100x ./shared/pin

bench-export: ## Compare an export's memory at 10,000 and 100,000 sessions
	go test -run '^$$' -bench ExportMemory -benchtime 1x -timeout 20m ./shared/worker
