PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --prefer-binary --constraint constraints.txt --editable

.PHONY: install demo test check lint mediawiki-test wheel-check benchmarks

install: .venv/installed
	@scripts/system-packages run

demo: install
	$(BIN)/enrich demo

test: lint
	@scripts/system-packages test
	@scripts/fetch-mirador .venv
	$(BIN)/pytest --numprocesses auto --dist loadfile

# The tests that need no model and no browser.
check: lint
	$(BIN)/pytest --quiet --no-models --doctest-modules enrich/subjects enrich/naming tests/core tests/subjects \
		tests/naming/test_legends.py tests/naming/test_names.py tests/captions/test_wording.py tests/test_docs.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

mediawiki-test: .venv/installed-dev
	PYTHON=$(BIN)/python scripts/mediawiki $(BIN)/python -m pytest -q tests/sources/test_mediawiki.py

wheel-check: install
	PYTHON=$(PYTHON) scripts/check-wheel

benchmarks: .venv/installed-dev
	@scripts/system-packages benchmarks
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "Enrich needs Python 3.11 to 3.14. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev]'
	@touch .venv/installed $@
