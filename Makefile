# Needs Python 3.11 or later. To choose it, or the environment's folder:
#     make PYTHON=python3.12 VENV=/some/folder
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUN := $(BIN)/python -m
PINNED := --constraint requirements.lock
PYODIDE := $(VENV)/pyodide-314.0.7

# Without bytecode, every notebook's kernel starts several times slower.
unexport PYTHONDONTWRITEBYTECODE
MAKEFLAGS += --no-print-directory

.PHONY: all rerun proof verify book results ceiling benchmark lab archive test lint test-book test-install \
	setup kernels-paper kernels-tuned lock clean help

# The proof runs beside the rest, in the moments when that leaves a core idle.
all: $(VENV)/.has-book  ## Set up, rerun the first seed, check the proof, build the book
	@$(MAKE) -j2 rerun proof YIELDING=nice
	$(RUN) cvrp.book
	@$(RUN) cvrp.study.running outcome

rerun: setup  ## Only the rerun and the comparison; STRICT=1 fails without the benchmark files
	$(RUN) cvrp.study.running rerun $(if $(STRICT),--strict)

# Exit status 2 means that there are no benchmark files, which the rerun says too.
proof: $(VENV)/.has-book  ## Only check the proof's certificates
	$(YIELDING) $(RUN) cvrp.study.proof $(if $(STRICT),,|| test $$? = 2)

verify: setup  ## Find every headline figure afresh, and compare
	$(RUN) cvrp verify

book: setup  ## Build the book and the article into _build/html from the stored results, offline
	$(RUN) cvrp.book

results: setup  ## Regenerate the stored study, the ladder and the certificates
	$(RUN) cvrp.study.running results
	$(RUN) cvrp.study.proof.find
	$(RUN) cvrp.book.readme

ceiling: setup  ## Regenerate the long runs of the strongest savings stage
	$(RUN) cvrp.study.running ceiling
	$(RUN) cvrp.book.readme

benchmark: setup $(VENV)/.has-benchmark  ## Install the other solvers and time ours beside them
	$(RUN) cvrp.study.benchmark

lab: $(VENV)/.has-lab  ## Open the notebooks in JupyterLab
	PATH="$$(cd $(BIN) && pwd):$$PATH" $(RUN) jupyterlab notebooks --allow-root

archive: book  ## Pack source, lock, results, book and article into dist/, with checksums
	$(RUN) cvrp.book.archive

test: lint setup  ## Lint, imports, types and tests
	$(RUN) pytest

lint: $(VENV)/.has-test  ## Only lint, imports and types
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(RUN) mypy

test-book: $(VENV)/.has-test book $(PYODIDE)  ## Build the book and test it in Chromium; needs npm
	PYODIDE_COPY=$(PYODIDE) $(RUN) pytest -m browser tests/book

test-install: $(VENV)/.has-test  ## Install from a wheel and from git, and run outside the checkout
	$(RUN) pytest -m install tests/project

setup: $(VENV)/.has-book  ## Install the locked packages and compile both algorithms
	@MAKEFLAGS=--no-print-directory $(MAKE) -j2 VENV=$(VENV) kernels-paper kernels-tuned

kernels-paper kernels-tuned: kernels-%:
	@$(BIN)/python -c 'import cvrp; cvrp.solve(cvrp.read("scattered-30"), "$*", iterations=1000)'

lock: $(BIN)/uv  ## Bring requirements.lock in line with pyproject.toml; UPGRADE=1 moves every pin
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --quiet \
		--no-annotate --no-header $(if $(UPGRADE),--upgrade) --output-file requirements.lock

clean:  ## Remove the built book, the archive and the rerun
	rm -rf _build dist runs/rerun

help:  ## List these commands
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1|\2/p' Makefile | awk -F'|' '{printf "%-18s %s\n", $$1, $$2}'

$(PYODIDE): | $(BIN)/uv
	npm pack --silent --pack-destination $(VENV) $(subst -,@,$(@F))
	tar -xzf $@.tgz -C $(VENV) && mv $(VENV)/package $@ && rm $@.tgz

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/it")'
	$(PYTHON) -m venv $(VENV)
	$(RUN) pip install --quiet --disable-pip-version-check $(PINNED) uv

# Installs one extra. uv is much the faster, but only pip knows of a mirror set in pip's own files.
$(VENV)/.has-%: pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode $(PINNED) --editable '.[$*]' \
		|| $(RUN) pip install --quiet $(PINNED) --editable '.[$*]'
	@touch $@
