PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book pdf test lint bench stress lock

book: $(READY)
	$(BIN)/evtlib build

pdf: $(READY)
	$(BIN)/evtlib build --pdf

test: lint
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(READY) .venv/peers
	PYTHONPATH=.venv/peers $(BIN)/python tests/benchmarks/run.py
	$(BIN)/python tests/benchmarks/studies.py

.venv/peers: tests/benchmarks/peers.txt | $(READY)
	rm -rf $@
	$(BIN)/python -m pip install --quiet --no-deps --target $@ -r $<

stress: $(READY)
	$(BIN)/python tests/benchmarks/against_scipy.py

# Needs uv. The lock pins versions for every platform and holds no download address.
# It leaves out an optional checker that JupyterLab asks for, and that checker's parser: with them,
# every process that reads a notebook starts a second and a half later.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-emit-package rfc3987-syntax --no-emit-package lark \
		--no-annotate pyproject.toml -o requirements.lock

# pip compiles bytecode as it installs, which cuts the start of each notebook to a third.
$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Python 3.11 or later is needed. Name one with: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	$(BIN)/python -m compileall -q evtlib
	touch $@
