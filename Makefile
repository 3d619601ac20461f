PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick lint bench pictures

run: .venv/has-app
	$(BIN)/fgp serve $(ARGS)

test: .venv/has-test
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

quick: .venv/has-test
	$(BIN)/pytest -n 2 -m "not browser and not slow" $(ARGS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

pictures: .venv/has-test
	$(BIN)/python -m tests.pictures $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("FGP Planner needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# Each target installs only the extra that it needs.
.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".$(if $(filter app,$*),,[$*])"
	@touch $@
