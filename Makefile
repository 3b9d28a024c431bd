PYTHON ?= python3
BIN := .venv/bin
# Each of these marks what .venv holds: a reader's needs, the site's tools, and the test tools.
READER := .venv/installed-reader
SITE := .venv/installed-site
DEV := .venv/installed
KATEX := tools/site/node_modules/katex/package.json
PYTEST := ECGBW_OFFLINE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: lab site test test-smoke test-all test-offline test-slow test-oldest test-site lint notebooks bench

lab: $(READER)  ## open the workbook in JupyterLab, whose terminals then find ecgbw and pip
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m jupyterlab \
		--LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb \
		$$([ "$$(id -u)" = 0 ] && echo --allow-root) $(LAB_FLAGS)

site: $(SITE) $(KATEX)  ## the book and the docs as static pages, in build/site
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tools.site

test: $(DEV)  ## the module's tests and examples, every notebook, every control and every solution
	$(PYTEST) -n 2 --dist loadscope --nbval-lax -m "not slow and not site" tests notebooks

test-smoke: $(DEV)  ## two of the slow tests: a slider in a real browser, and a fresh install
	$(PYTEST) -n 2 -m smoke tests

test-all: lint test test-offline test-slow test-oldest test-site  ## every check there is

test-offline: $(DEV)  ## the notebooks again, with no recordings at all
	empty=$$(mktemp -d) && ECGBW_DATA=$$empty $(PYTEST) -n 2 --dist loadscope --nbval-lax \
		notebooks tests/book/test_chapters.py && rmdir $$empty

test-slow: $(DEV)  ## a real browser, fresh installs, and the result tables computed anew
	$(PYTEST) -m slow tests

test-oldest: $(DEV)  ## the chapters, the controls and the upload, on the oldest versions allowed
	ECGBW_OFFLINE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tools.oldest

test-site: export ECGBW_OFFLINE = 1
test-site: $(DEV) site  ## the site's links and size, and its controls in a browser
	$(PYTEST) -m site tests

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

notebooks: $(DEV)  ## refresh the outputs saved in the notebooks, and the README's picture
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tools.refresh
	$(BIN)/python -m tools.verdicts
	ECGBW_OFFLINE=1 $(BIN)/python -m tools.readme_picture

bench: $(DEV)  ## measure the speed, beside the rivals
	ECGBW_OFFLINE=1 $(BIN)/python -m tools.bench

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit('ecgbw needs Python 3.11 or later.' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv

$(READER): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[formats]"
	touch $@

$(SITE): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[formats,site]"
	touch $@ $(READER)

$(DEV): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ $(READER)

$(KATEX): tools/site/package.json
	@command -v npm >/dev/null || { echo "The site needs Node.js and npm, for KaTeX."; exit 1; }
	npm install --prefix tools/site --no-package-lock --no-audit --no-fund
	touch $@
