PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --dist worksteal
STUBS := 1.29.0.post1

.PHONY: demo quick test test-chip bench lint docs

demo: .venv/.tools
	@$(BIN)/soco-bms demo

quick: .venv/.test
	$(PYTEST) -n 2 -m "not slow"

# More workers than cores, since many tests wait on a serial port.
test: .venv/.test
	$(PYTEST) -n 4

test-chip: .venv/.test
	CHIP_TESTS=all $(PYTEST) -n 2 host_tests/chip

bench: .venv/.test
	$(BIN)/python -m bench

docs: .venv/.tools
	$(BIN)/python docs/generate.py

lint: .venv/.lint .venv/stubs/rp2 .venv/stubs/esp32
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy --config-file .ci/mypy-host.ini
	for port in rp2 esp32; do \
	  MYPYPATH=.venv/stubs/$$port $(BIN)/mypy --config-file .ci/mypy-firmware.ini \
	    --custom-typeshed-dir .venv/stubs/$$port --cache-dir .mypy_cache/$$port || exit 1; \
	done
	for file in $$(find firmware -name '*.py'); do \
	  $(BIN)/mpy-cross -o .venv/checked.mpy $$file || exit 1; \
	done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.tools: pyproject.toml | $(BIN)/python
	@echo "Setting up .venv; this takes a minute, once." >&2
	@$(PIP) --editable .
	@touch $@

.venv/.test: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[test]'
	@touch $@ .venv/.tools

.venv/.lint: .venv/.test
	$(PIP) --editable '.[test,lint]'
	@touch $@

.venv/stubs/%: | $(BIN)/python
	$(PIP) --target $@ micropython-$*-stubs==$(STUBS)
