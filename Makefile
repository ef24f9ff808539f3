PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test check-wheel clean

install: .venv/installed

.venv/installed: pyproject.toml setup.py constraints.txt compiler/_kernels.c
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q vertiplan dsl compiler runtime
	touch $@

run: install
	$(BIN)/plan run specs/shenzhen.yaml

test: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2 --dist worksteal

check-wheel:
	PYTHON=$(PYTHON) bash .ci/check-wheel

clean:
	rm -rf .venv build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis .import_linter_cache
