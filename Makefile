PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test faults docs lint

demo: .venv/.run
	$(BIN)/jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001

test: .venv/.test
	$(BIN)/python -m pytest -q -n auto

faults: .venv/.test
	$(BIN)/python -m tests.faults.sweep

docs: .venv/.run
	$(BIN)/python -m docs.generate

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.test .venv/.dev: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
