PYTHON ?= python3
BIN := .venv/bin

# Python compiles and keeps the few modules that are used, which is much faster than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint kernels

demo: .venv/.installed
	$(BIN)/jl-yarp demo

test: .venv/.dev kernels
	$(BIN)/jl-yarp setup-yarp
	$(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder  # each worker has a network of its own

# Compiled once here, or each worker of the tests would do it.
kernels: .venv/.installed
	$(BIN)/python -c "import jl_yarp_module.module.commands, jl_yarp_module.sim.geared_drives"

lint: .venv/.dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

# The system's packages stay visible, so that an installed YARP is found.
.venv/.installed: pyproject.toml $(wildcard conf/*.yaml launch/*/*.xml)
	$(PYTHON) -m venv --system-site-packages .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/.dev: .venv/.installed
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@
