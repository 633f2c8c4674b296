PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --constraint requirements.lock --editable
export PATH := $(BIN):$(PATH)

.PHONY: run test test-install lint bench bench-long lock tools

run: $(VENV)/installed
	"$(BIN)/nhdash" serve $(FLAGS)

test: tools
	"$(BIN)/python" -m pytest $(FLAGS)

test-install: tools
	"$(BIN)/python" -m pytest -m install tests/test_install.py

lint: $(VENV)/installed-dev
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache

bench: tools
	"$(BIN)/python" -m benchmarks $(FLAGS)

bench-long: tools
	"$(BIN)/python" -m benchmarks cycles record

# Needs uv. One file serves every platform and Python version.
lock:
	uv pip compile --quiet --universal --all-extras --python-version 3.11 \
		--no-header --no-annotate pyproject.toml --output-file requirements.lock

tools: $(VENV)/installed-dev
	sh .ci/get-tools "$(BIN)"

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("nhdash needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv "$(VENV)"
	touch $@

$(VENV)/installed: $(VENV)/created pyproject.toml requirements.lock
	@echo "Installing nhdash into $(VENV): a minute or two, once."
	$(INSTALL) .
	touch $@

$(VENV)/installed-dev: $(VENV)/created pyproject.toml requirements.lock
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/installed
