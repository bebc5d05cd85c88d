# A thin layer over the `ledrig` command, which it installs into .venv on first use.

PYTHON ?= python3
BOARD ?= pico
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
STUBS := 1.28.*

# Type-checks the device code against one port's stubs, without the other port's backend.
check_device = MYPYPATH=$(VENV)/stubs/$(1):lib:firmware $(BIN)/mypy --no-site-packages --platform $(1) \
	--custom-typeshed-dir $(VENV)/stubs/$(1) --cache-dir .mypy_cache/$(1) \
	--exclude 'tinywire/$(2).py' lib/ledrig firmware tools/on_pico

.PHONY: run panel test build deploy lint generate bench clean
.SILENT:

run: $(VENV)/ledrig.done
	$(BIN)/ledrig sim "$(BOARD)"

panel: $(VENV)/ledrig.done
	$(BIN)/ledrig panel $(if $(PORT),--port "$(PORT)",--sim "$(BOARD)")

build: $(VENV)/ledrig.done
	$(BIN)/ledrig build "$(BOARD)" $(if $(OUT),--out "$(OUT)")

deploy: $(VENV)/ledrig.done
	$(BIN)/ledrig deploy "$(BOARD)" $(if $(PORT),--port "$(PORT)") $(if $(FORCE),--force) \
		$(if $(KEEP_MAIN),--keep-main)

test: $(VENV)/dev.done $(VENV)/stubs.done
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/dev.done $(VENV)/stubs.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=tools:lib:firmware $(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy tools/ledrig_host tools/ledrig_dev
	$(call check_device,rp2,rmt)
	$(call check_device,esp32,pio)

# Run this after adding, moving or deleting a file in lib/, or changing the version.
generate: $(VENV)/ledrig.done
	$(BIN)/python -m ledrig_dev.generate

bench: $(VENV)/dev.done $(VENV)/peers.done
	$(BIN)/python -m ledrig_dev.bench $(VENV)/peers $(ARGS)

clean:
	rm -rf $(VENV) build

# Set-up talks on stderr and leaves stdin alone, so that `make run` can sit in a pipe.
$(VENV)/ledrig.done: pyproject.toml
	echo "Installing ledrig into $(VENV) ..." >&2
	$(PYTHON) -m venv $(VENV) </dev/null >&2
	$(PIP) --editable . </dev/null >&2
	touch $@

$(VENV)/dev.done: $(VENV)/ledrig.done
	$(PIP) --editable '.[dev]' >&2
	touch $@

$(VENV)/stubs.done: $(VENV)/ledrig.done
	$(PIP) --upgrade --target $(VENV)/stubs/rp2 'micropython-rp2-stubs==$(STUBS)' >&2
	$(PIP) --upgrade --target $(VENV)/stubs/esp32 'micropython-esp32-stubs==$(STUBS)' >&2
	touch $@

$(VENV)/peers.done: $(VENV)/ledrig.done
	$(PIP) --upgrade --no-deps --target $(VENV)/peers picozero==0.6.1 circuitpython-jled==1.0.5 >&2
	touch $@
