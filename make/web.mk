NODE_TOOLS := node_modules/.package-lock.json

.PHONY: lint-js test-js browser

lint: lint-js
test: test-js
test-go: browser

lint-js: $(NODE_TOOLS)
	node_modules/.bin/eslint .
	node_modules/.bin/tsc

test-js:
	node --test client/*.test.js

browser: $(NODE_TOOLS)
	@localstack/browsertest/install.sh

$(NODE_TOOLS): package-lock.json
	npm ci --no-audit --no-fund --ignore-scripts
