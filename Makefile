PYTHON ?= python3
CORES ?= all
VENV := .venv
READY := $(VENV)/.ready

.PHONY: run test lint setup

run: $(READY) ## The default study, or `make run STUDY=study.yaml`
	$(VENV)/bin/epiweave run $(if $(STUDY),"$$STUDY") --cores $(CORES)

test: $(READY)
	$(VENV)/bin/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(READY)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/snakefmt --check Snakefile workflow

setup: $(READY)

# Without compiled bytecode, each of the pipeline's many jobs would start seconds later.
$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --constraint requirements.txt --editable '.[test,lint]'
	$(VENV)/bin/python -m compileall -q src
	touch $@
