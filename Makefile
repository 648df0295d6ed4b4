PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --dist worksteal
NODE_MODULES := tools/web/node_modules/.package-lock.json
STUBS := 1.29.0.post1

.PHONY: demo quick test test-chip test-web web bench lint lint-web docs screenshots

demo: .venv/.tools
	@$(BIN)/soco-bms demo

quick: .venv/.test
	$(PYTEST) -n 2 -m "not slow"

# More workers than cores, since many tests wait on a serial port.
test: .venv/.test
	$(PYTEST) -n 4

test-chip: .venv/.test
	CHIP_TESTS=all $(PYTEST) -n 2 host_tests/chip

web: .venv/.tools $(NODE_MODULES)
	$(BIN)/python tools/web/build_page.py

test-web: web .venv/.web
	$(PYTEST) -n 2 host_tests/web

lint-web: $(NODE_MODULES)
	cd tools/web && npm run --silent lint

bench: .venv/.test
	$(BIN)/python -m bench

docs: .venv/.tools
	$(BIN)/python -m docs.generate

screenshots: web .venv/.web
	$(BIN)/python -m docs.screenshots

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

.venv/.web: .venv/.test
	$(PIP) --editable '.[test,web]'
	@touch $@

$(NODE_MODULES): tools/web/package-lock.json
	cd tools/web && npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

.venv/stubs/%: | $(BIN)/python
	$(PIP) --target $@ micropython-$*-stubs==$(STUBS)
