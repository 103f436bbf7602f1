PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt
PROBLEMS ?= 5000

.PHONY: run test test-long lint benchmark

run: .venv/run.stamp
	$(BIN)/ganttry serve $(ARGS)

test: .venv/test.stamp
	$(BIN)/python -m solver.kernels.warm
	$(BIN)/pytest $(ARGS)

test-long: .venv/test.stamp
	$(BIN)/python -m solver.kernels.warm
	GANTTRY_TEST_PROBLEMS=$(PROBLEMS) $(BIN)/pytest -s tests/solver/test_agreement.py \
		tests/solver/search/test_exhaustive.py

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/benchmark.stamp
	$(BIN)/python -m benchmarks.compare $(INSTANCES) $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/%.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	touch $@
