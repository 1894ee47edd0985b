PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SAMPLE := sample_graphs/polarised/edges.tsv sample_graphs/polarised/parts.tsv

.PHONY: run test lint bench quality figure options

run: $(VENV)/.installed
	$(BIN)/hitshort bmah $(SAMPLE) -k 20 --bound

test: $(VENV)/.installed-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -rsfE -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# make bench CASES="small road" runs only those. GRAPHS=FOLDER names the real graphs, each in a folder of its own.
bench: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py $(CASES)

quality: $(VENV)/.installed
	$(BIN)/python benchmarks/quality.py

figure: $(VENV)/.installed-plot
	$(BIN)/hitshort compare $(SAMPLE) -k 20 --bound --format table --plot docs/compare.png \
		--methods greedy,greedy-plus,republik,rcn,rwcn,rov,random,minimax,asymm

options: $(VENV)/.installed
	$(BIN)/python docs/make_options.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e '.[$*]'
	touch $@ $(VENV)/.installed $(if $(filter dev,$*),$(VENV)/.installed-test)
