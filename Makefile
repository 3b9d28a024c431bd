PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
PYTEST := ECGBW_OFFLINE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: lab test test-offline test-slow lint notebooks bench

lab: $(READY)  ## open the workbook in JupyterLab
	$(BIN)/python -m jupyterlab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb \
		$$([ "$$(id -u)" = 0 ] && echo --allow-root) $(LAB_FLAGS)

test: $(READY)  ## the module's tests, every notebook, every control and every solution
	$(PYTEST) -n 2 --dist loadscope --nbval-lax -m "not slow" tests notebooks

test-offline: $(READY)  ## the notebooks again, with no recordings at all
	empty=$$(mktemp -d) && ECGBW_DATA=$$empty $(PYTEST) -n 2 --dist loadscope --nbval-lax \
		notebooks tests/test_chapters.py && rmdir $$empty

test-slow: $(READY)  ## a real browser, fresh installs, and the result tables computed anew
	$(PYTEST) -m slow tests

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: $(READY)  ## refresh the outputs saved in the notebooks
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/refresh.py

bench: $(READY)  ## measure the speed, beside the rivals
	ECGBW_OFFLINE=1 $(BIN)/python tests/bench.py

$(READY): pyproject.toml
	$(PYTHON) -c "import sys; sys.exit('ecgbw needs Python 3.11 or later.' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@
