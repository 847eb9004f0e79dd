# Every target sets up what it needs in a local virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
# Twice quiet, pip prints errors only.
INSTALL := $(BIN)/python -m pip install -qq --disable-pip-version-check --no-compile
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal
BENCH := env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE POLARS_MAX_THREADS=1 $(BIN)/python -m
# Between them these run every kernel.
KERNEL_TESTS := tests/kernels \
	$(patsubst %,tests/models/test_%.py,anfis interval_ann fuzzy_rules weighted_tables)

.PHONY: demo build test lint docs bench bench-quick accuracy
.PHONY: sanitize sanitize-quick msvc-style portability install-check clean

demo: build
	@$(BIN)/python examples/demo.py

build: $(VENV)/kernels

test: $(VENV)/test-tools build
	$(PYTEST)

lint: $(VENV)/test-tools build
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(wildcard src/*.pyx src/*.pxd src/*.pxi)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/python tools/check_docstrings.py

docs: $(VENV)/docs-tools build
	$(BIN)/python -m sphinx -W --keep-going -q -b html docs build/docs
	@echo "The site starts at build/docs/index.html"

bench: $(VENV)/peers build
	$(BENCH) benchmarks --output build/bench/speed.json

bench-quick: $(VENV)/peers build
	$(BENCH) benchmarks --quick --output build/bench/quick.json

accuracy: $(VENV)/peers build
	$(BENCH) benchmarks.accuracy
	$(BENCH) benchmarks.scoreboard

sanitize: $(VENV)/test-tools
	tools/check-build.sh $(BIN)/python sanitize,native tests

sanitize-quick: $(VENV)/test-tools
	tools/check-build.sh $(BIN)/python sanitize,widest $(KERNEL_TESTS) tests/auto \
		-k 'not cover_about_their_level'

msvc-style: $(VENV)/test-tools build
	tools/check-build.sh $(BIN)/python structs $(KERNEL_TESTS)

portability: msvc-style
	for kind in scalar clang aarch64; do \
		tools/check-build.sh $(BIN)/python $$kind $(KERNEL_TESTS) || exit; \
	done

install-check: $(VENV)/test-tools build
	tools/check-install.sh $(BIN)/python

clean:
	rm -rf build dist *.egg-info docs/gallery docs/reference $(VENV)
	find fuzzyts -name '*.so' -delete

$(VENV)/build-tools: pyproject.toml
	@echo "Setting up $(VENV)"
	@$(PYTHON) -m venv $(VENV)
	@$(INSTALL) "pip>=25.1"
	@$(INSTALL) --group build
	@touch $@

# An editable install that compiles nothing, so that the rule below rebuilds only what changed.
EDITABLE := FUZZYTS_BUILD=none $(INSTALL) --no-build-isolation --editable

$(VENV)/package: $(VENV)/build-tools
	@$(EDITABLE) .
	@touch $@

$(VENV)/kernels: $(VENV)/package setup.py $(wildcard src/*)
	@echo "Compiling the kernels, which takes a few minutes the first time"
	@FUZZYTS_BUILD=native $(BIN)/python setup.py --quiet build_ext --inplace
	@touch $@

$(VENV)/test-tools: $(VENV)/package
	$(EDITABLE) ".[all]" --group test --group lint
	@touch $@

$(VENV)/docs-tools: $(VENV)/test-tools
	$(INSTALL) --group docs
	@touch $@

$(VENV)/peers: $(VENV)/test-tools
	$(INSTALL) --group bench
	$(INSTALL) --no-deps --group bench-no-deps
	@touch $@
