PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
LOWEST := .venv/lowest
LOWEST_INSTALL := $(BIN)/uv pip install --quiet --python $(LOWEST)/bin/python
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

.PHONY: demo check check-lowest test test-long bench soak lint deps postgres

demo: postgres
	@$(BIN)/trialhouse demo

# The tests that need no dbt and no server.
check: .venv/.dev-installed
	$(BIN)/pytest --numprocesses 2 --quiet -m quick

# The same, on the lowest version of each direct dependency that has a wheel for this Python.
check-lowest: .venv/.dev-installed
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(LOWEST_INSTALL) --resolution lowest-direct --only-binary :all: --requirement pyproject.toml
	$(LOWEST_INSTALL) --editable . hatchling hypothesis playwright pytest pytest-xdist
	$(LOWEST)/bin/pytest --numprocesses 2 --quiet -m quick

test: .venv/.dev-installed postgres
	$(PYTEST) -m "not long"

# Upgrades, the wheel, host projects, operations, large transfers, drop folders and mappings.
test-long: .venv/.dev-installed postgres
	$(PYTEST) -m long

lint: .venv/.dev-installed postgres
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	scripts/lint-sql

# See docs/performance.md. BENCH="--only compare" leaves out the longest parts.
bench: postgres
	$(BIN)/python benchmarks/bench.py $(BENCH)

# Kills and races against the brute-force model. SOAK="--kills 9 --races 2" is a short one.
soak: .venv/.dev-installed postgres
	PYTHONPATH=tests/python:tests/python/operations $(BIN)/python benchmarks/soak.py $(SOAK)

# dbt-utils, for a second set of tests. TRIALHOUSE_DBT_UTILS_GIT may name a local clone.
deps: .venv/.installed
	$(BIN)/trialhouse dbt deps

postgres: .venv/.installed
	@scripts/install-postgres

.venv/.installed: pyproject.toml scripts/create-venv
	@scripts/create-venv "$(PYTHON)"
	$(PIP_INSTALL) .
	@touch $@

.venv/.dev-installed: .venv/.installed
	$(PIP_INSTALL) '.[dev]'
	@touch $@
