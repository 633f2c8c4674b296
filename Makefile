PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PIP := "$(BIN)/python" -m pip install --quiet --constraint requirements.lock
# Without bytecode, each of the many processes that the tests start takes twice as long to load.
UV := "$(BIN)/uv" pip install --quiet --compile-bytecode
# The lowest versions that pyproject.toml allows, and a Tornado that checks every origin.
# That Tornado rules out ipykernel 7.4, and 7.0 to 7.3 can hang: see docs/reference.md.
LOWEST := bokeh==3.9.0 distributed==2025.1.0 holoviews==1.23.0 numba==0.62.0 panel==1.9.4 \
	param==2.4.0 "tornado==6.4.*" "ipykernel<7"
ROOM := tests/server/test_rooms.py::test_a_student_follows_explores_and_comes_back
PYTEST := -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder
export PATH := $(BIN):$(PATH)

.PHONY: run test test-all test-slow test-lowest test-newest lint docs bench bench-long lock \
	chromium tools

run: $(VENV)/installed
	"$(BIN)/nhdash" serve --prepare $(FLAGS)

test: chromium
	"$(BIN)/python" $(PYTEST) -m "not slow" $(FLAGS)

test-all: test test-slow test-lowest

test-slow: tools
	"$(BIN)/python" $(PYTEST) -m slow $(FLAGS)

test-lowest: chromium .venv-lowest/installed
	.venv-lowest/bin/python $(PYTEST) nhdash/core nhdash/chains tests/computing/test_jit.py \
		tests/computing/test_numba_internals.py tests/cli/test_serve.py \
		tests/notebook/test_live.py tests/page/test_extra_tab.py tests/viewmodels/test_choices.py \
		$(ROOM) tests/jobs/test_cluster.py::test_a_cluster_gives_the_local_result \
		tests/jobs/test_cluster.py::test_losing_the_last_worker_while_a_result_is_fetched_is_said

# The quick tests of the numerics and of each tab's charts, and those that lean most on Panel.
test-newest: chromium
	"$(BIN)/python" $(PYTEST) -m "not slow" nhdash tests/computing tests/core tests/chains \
		tests/files tests/jobs tests/tabs/test_chart_values.py tests/viewmodels/test_choices.py
	"$(BIN)/python" $(PYTEST) tests/notebook/test_live.py tests/server/test_internals.py \
		tests/server/test_hosting.py tests/page/test_extra_tab.py $(ROOM)

.venv-lowest/installed: $(VENV)/installed-dev Makefile
	test -d .venv-lowest || "$(BIN)/uv" venv --quiet --python "$(BIN)/python" .venv-lowest
	$(UV) --python .venv-lowest --editable ".[cluster]" $(LOWEST) hypothesis jupyter-bokeh jupyterlab \
		"$$(grep ^playwright== requirements.lock)" axe-playwright-python pytest pytest-xdist
	touch $@

lint: $(VENV)/installed-dev node_modules/installed
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/mypy"
	"$(BIN)/lint-imports" --no-cache
	"$(BIN)/npm" run --silent lint

docs: $(VENV)/installed-dev
	"$(BIN)/python" -m website

bench: tools
	"$(BIN)/python" -m benchmarks $(FLAGS)

bench-long: tools
	"$(BIN)/python" -m benchmarks cycles record

# One file serves every platform and Python version.
lock: $(VENV)/created
	$(PIP) uv
	"$(BIN)/uv" pip compile --quiet --universal --all-extras --python-version 3.11 \
		--no-header --no-annotate pyproject.toml --output-file requirements.lock

chromium: $(VENV)/installed-dev
	sh .ci/get-tools "$(BIN)" chromium

tools: chromium
	sh .ci/get-tools "$(BIN)" all

node_modules/installed: package-lock.json | $(VENV)/installed-dev
	"$(BIN)/npm" ci --silent --no-audit --no-fund
	touch $@

$(VENV)/created:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("nhdash needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv "$(VENV)"
	touch $@

$(VENV)/installed: $(VENV)/created pyproject.toml requirements.lock
	@echo "Installing nhdash into $(VENV): a minute or two, once."
	$(PIP) --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/created pyproject.toml requirements.lock
	$(PIP) uv
	$(UV) --python "$(BIN)/python" --constraint requirements.lock --editable ".[dev]"
	touch $@ $(VENV)/installed
