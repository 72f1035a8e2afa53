PYTHON ?= python3
CORES ?= all
VENV := .venv
READY := $(VENV)/.ready
PYTEST := OPENBLAS_NUM_THREADS=1 $(VENV)/bin/pytest \
	--numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

.PHONY: run test test-all lint docs setup

run: $(READY) ## The default study, or `make run STUDY=study.yaml`
	$(VENV)/bin/epiweave run $(if $(STUDY),"$$STUDY") --cores $(CORES)

test: $(READY) ## The quick tests, which need only Python
	$(PYTEST) -m 'not (slow or real_data or needs_r or needs_browser or needs_slurm or needs_windows)'

test-all: $(READY) ## Those that need R, Chromium, Slurm, Windows or real data are skipped without it
	$(PYTEST) -rs

lint: $(READY)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/snakefmt --check Snakefile workflow

docs: $(READY) ## The manual as a site, in build/site/
	$(VENV)/bin/mkdocs build

setup: $(READY)

# Without compiled bytecode, every command would start seconds later.
$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --constraint requirements.txt --editable '.[test,lint,docs]'
	$(VENV)/bin/python -m compileall -q src
	touch $@
