PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint .ci/constraints.txt

.PHONY: demo test test-bounds test-sample test-all lint bench vectors

demo: $(VENV)/has-base
	$(BIN)/refmodel demo

test: $(VENV)/has-test
	$(BIN)/pytest -n auto --dist worksteal -rs

# Kernels do not check their indices unless they are compiled to.
test-bounds: $(VENV)/has-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n auto --dist worksteal -rs tests/jit/test_fast_forms.py tests/jit/test_intrinsics.py

# The proofs, and a sample of the mutants and syntheses.
test-sample: $(VENV)/has-test $(VENV)/has-synth $(VENV)/has-prove
	$(BIN)/pytest -n auto --dist worksteal -rs -m slow_in_ci

test-all: $(VENV)/has-test $(VENV)/has-synth $(VENV)/has-prove
	$(BIN)/pytest -n auto --dist worksteal -rs -m ""

lint: $(VENV)/has-lint $(VENV)/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/has-bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/blocks.py
	$(BIN)/python benchmarks/live.py

# Rewrites the committed vectors and the docs' generated tables.
vectors: $(VENV)/has-base
	$(BIN)/python -m refmodel.golden.committed
	$(BIN)/python -m refmodel.golden.pages
	$(BIN)/python -m refmodel.cli.reference

$(VENV)/has-base: pyproject.toml .ci/constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(INSTALL) --editable '.[$*]'
	touch $@
