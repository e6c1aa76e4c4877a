PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: soak demo test lint deps install postgres

demo: postgres
	@$(BIN)/trialhouse demo

test: postgres
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: postgres
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	scripts/lint-sql

# Kills and races against the brute-force model. SOAK="--kills 9 --races 2" is a short one.
soak: postgres
	PYTHONPATH=tests/python:tests/python/operations $(BIN)/python benchmarks/soak.py $(SOAK)

# dbt-utils, for a second set of tests. TRIALHOUSE_DBT_UTILS_GIT may name a local clone.
deps: install
	$(BIN)/trialhouse dbt deps

install: $(INSTALLED)

postgres: install
	@scripts/install-postgres

$(INSTALLED): pyproject.toml
	@scripts/create-venv "$(PYTHON)"
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@
