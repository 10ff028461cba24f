.PHONY: bench-replay sample-log

bench-replay: ## Replay 100,000 and 1,000,000 simulated logins, and compare their cost
	go test -run '^$$' -bench Replay -benchtime 1x -timeout 20m ./cmd/sessionguard

sample-log:
	go run ./examples/simulatelog -seed 4 -users 24 -days 21 -sharers 0.3 -episodes > examples/simulated-logins.csv
