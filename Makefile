PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PROBLEMS ?= 5000

.PHONY: run test test-fast test-service test-long audit lint lint-page benchmark

run: .venv/run.stamp
	$(BIN)/ganttry serve $(ARGS)

test: .venv/test.stamp
	$(BIN)/python -m solver.kernels.warm
	$(BIN)/pytest $(SELECTED) $(ARGS)

test-fast: SELECTED = -m fast --numprocesses auto
test-service: SELECTED = -m service
test-fast test-service: test

test-long: export GANTTRY_TEST_PROBLEMS = $(PROBLEMS)
test-long: SELECTED = -m long --numprocesses auto
test-long: test

audit: export GANTTRY_TEST_PROBLEMS = $(PROBLEMS)
audit: SELECTED = tests/solver/audit --numprocesses auto
audit: test

lint: .venv/lint.stamp lint-page
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-page: .venv/lint.stamp node_modules/stamp
	$(BIN)/python -m app.web.types.describe > node_modules/openapi.json
	npx --no-install openapi-typescript node_modules/openapi.json --output app/web/types/api.d.ts
	npx --no-install tsc --project app/web
	npx --no-install biome ci --error-on-warnings

benchmark: .venv/benchmark.stamp
	$(BIN)/python -m benchmarks.compare $(INSTANCES) $(ARGS)

node_modules/stamp: package.json
	npm install --silent --no-audit --no-fund
	touch $@

# It needs an older httpx than the service does.
.venv/generator/stamp: | $(BIN)/pip
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check openapi-python-client==0.29.1
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	touch $@
