PYTHON ?= python3
BIN := .venv/bin
DEMO := program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001
# ARGS goes to pytest, or to the sweep, the soak or the lots: make test-windows ARGS="tests/golden -x" WORKERS=2
ARGS ?=
WORKERS ?= auto
PYTEST := -m pytest -q -n $(WORKERS) $(ARGS)

.PHONY: demo test test-windows test-lowest faults soak lots unlike fuzz docs lint

demo: .venv/.run
	$(BIN)/jtmprog $(DEMO)

test: .venv/.test
	$(BIN)/python $(PYTEST)

test-windows: | $(BIN)/python
	$(BIN)/python -m tests.windows.wine -m jtmprog $(DEMO)
	$(BIN)/python -m tests.windows.wine $(PYTEST)

# Made afresh each time, since PYTHON may be another version than the last.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python -m tests.lowest > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install -q --only-binary=:all: -c .venv-lowest/constraints.txt -e ".[test]"
	.venv-lowest/bin/jtmprog $(DEMO) --records .venv-lowest/records.sqlite
	.venv-lowest/bin/python $(PYTEST)

faults: .venv/.test
	$(BIN)/python -m tests.faults.sweep $(ARGS)

soak: .venv/.test
	$(BIN)/python -m tests.soak $(ARGS)

lots: .venv/.test
	$(BIN)/python -m tests.lots.run $(ARGS)
	$(BIN)/python -m tests.lots.boards
	$(BIN)/python -m tests.lots.self_discharge

unlike: .venv/.test
	$(BIN)/python -m tests.unlike.run $(ARGS)

fuzz: .venv/.test
	$(BIN)/python -m tests.fuzz $(ARGS)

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
