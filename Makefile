# Every target sets up what it needs in .venv. PYTHON chooses the interpreter (3.11 or later).
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: book test lint lab pdf handouts bench refresh clean

# Always from nothing: Sphinx would not notice that a change in mtp_helpers alters a page.
book: $(READY)
	rm -rf _build/html _build/.doctrees _build/figures _build/jupyter_execute
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going
	@echo "The website is at file://$(CURDIR)/_build/html/index.html"

# The browser tests read the built site.
test: lint book
	$(BIN)/python -m pytest tests
	$(BIN)/python -m pytest --nbval-lax --nbval-current-env book/*.ipynb

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter-lab book/index.ipynb $(if $(filter 0,$(shell id -u)),--allow-root) $(LAB_FLAGS)

pdf: book
	$(BIN)/python -m tools.pdf

handouts: $(READY)
	$(BIN)/python -m tools.handouts

bench: book
	$(BIN)/python -m benchmarks.optimizer
	$(BIN)/python -m benchmarks.circuits
	$(BIN)/python -m benchmarks.solvers
	$(BIN)/python -m benchmarks.explorers

# Stores the key numbers of every notebook, or of NOTEBOOKS="book/04-bandwidth.ipynb ...".
refresh: $(READY)
	$(BIN)/python -m tools.refresh $(NOTEBOOKS)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	@$(BIN)/python -m pip install --quiet --only-binary :all: PyNEC==2.3.4 \
		|| echo "PyNEC has no wheel for this machine. The book builds without its NEC-2 curves."
	touch $@
