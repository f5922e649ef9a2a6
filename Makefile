PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/.installed
	$(BIN)/jl-yarp demo

test: .venv/.dev
	$(BIN)/jl-yarp setup-yarp
	$(BIN)/python -m pytest -n auto --dist loadfile  # each worker has a network of its own

lint: .venv/.dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

# The system's packages stay visible, so that an installed YARP is found.
.venv/.installed: pyproject.toml $(wildcard conf/*.yaml launch/*/*.xml)
	$(PYTHON) -m venv --system-site-packages .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
