SCHEMATHESIS_VERSION := 4.32.5
SCHEMATHESIS_HOME := $(TOOLS)/schemathesis-$(SCHEMATHESIS_VERSION)

OPERATIONS ?= 100000
SEED ?= 1
FUZZTIME ?= 10s

.PHONY: soak fuzz schemathesis fixtures

soak: ## Check OPERATIONS=100000 operations under faults, and run the models long
	go test -count=1 -v -timeout 2h -run 'Soak|FollowTheModel' ./proof -soak $(OPERATIONS) -seed $(SEED) -rapid.seed $(SEED) -rapid.checks 2000

fuzz: ## Fuzz each parser for FUZZTIME=10s
	@set -e; grep -ro --include '*_test.go' '^func Fuzz[A-Za-z]*' shared | while IFS=' :' read -r file _ target; do \
		echo "$$target in $${file%/*}"; \
		go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 100x ./$${file%/*}; \
	done

schemathesis: $(SCHEMATHESIS_HOME)/installed ## Send generated requests to a local server, and check the answers
	go test -count=1 -v -timeout 1h -run Schemathesis ./proof -schemathesis $(SCHEMATHESIS_HOME)/bin/schemathesis $(ARGS)

# A fixture records what a release has promised, so this is for before that release.
fixtures:
	go test -count=1 -run 'Format1|Version1' ./proof -renew

$(SCHEMATHESIS_HOME)/installed:
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-compile --disable-pip-version-check schemathesis==$(SCHEMATHESIS_VERSION)
	touch $@
