# Every target does its own set-up, in .venv. `make help` lists them.
PYTHON ?= python3
PY := .venv/bin/python
PIP := $(PY) -m pip install --quiet --disable-pip-version-check --constraint pins.txt
PYTEST := $(PY) -m pytest -n auto
TOOLS := $(PY) verif/install_tools.py

# The tests start Python hundreds of times. Each would else compile its imports, and start threads for BLAS.
unexport PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS := 1

# cocotb 2.1 refuses Python 3.15, for which lz4 and the pinned numpy have no wheels.
CHECK_PYTHON := import sys; version = sys.version_info[:2]; sys.exit(0 if (3, 11) <= version <= (3, 14) else \
	"Python 3.11 to 3.14 is needed, but $(PYTHON) is %d.%d. Name another, as in: make PYTHON=python3.13" % version)

# Naming another Python than the one in .venv makes .venv anew.
ifneq ($(origin PYTHON),file)
ifneq ($(shell $(PYTHON) -V 2>&1),$(shell test -x $(PY) && $(PY) -V))
.PHONY: .venv/base.done
ANEW := --clear
endif
endif

.PHONY: help demo how-long test test-slow firmware lint formal coverage mutate soak replay signoff-sample bench bitstream flash clean

help:
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "make %-15s %s\n", $$1, $$2 }'

.venv/base.done: pyproject.toml pins.txt
	@$(PYTHON) -c '$(CHECK_PYTHON)'
	$(PYTHON) -m venv $(ANEW) .venv
	$(PIP) --editable .
	@touch $@

.venv/dev.done: .venv/base.done
	$(PIP) --editable '.[dev]'
	@touch $@

.venv/formal.done: .venv/dev.done
	$(PIP) --editable '.[formal]'
	@touch $@

demo: .venv/base.done ## run a scenario on each chip family, and leave waves in build/demo
	@mkdir -p build/demo
	.venv/bin/backlit run mic2844a example:mic2844a_tour --vcd build/demo/mic2844a.vcd
	.venv/bin/backlit run adm8846 example:adm884x_tour --vcd build/demo/adm8846.vcd
	.venv/bin/backlit run aw9364 example:pulse_counter_tour --vcd build/demo/aw9364.vcd
	@echo 'To see the waves: gtkwave build/demo/mic2844a.gtkw'

how-long:
	@echo 'On two cores this takes under 2 minutes. A first run installs and compiles, and takes about 4.'

test: how-long .venv/dev.done ## the regression, under Icarus and Verilator; ARGS go to pytest
	@$(TOOLS) verilator icarus sigrok
	$(PYTEST) --dist loadgroup -m 'not slow and not firmware' --junitxml build/junit.xml $(ARGS)

test-slow: .venv/dev.done ## the rest: more benches under Icarus, bitstreams, FuseSoC, installed copies
	@$(TOOLS) verilator icarus icestorm icetime ghdl chromium
	$(PYTEST) --dist loadgroup -m slow --junitxml build/junit-slow.xml $(ARGS)

firmware: .venv/dev.done ## the reference driver: natively, in simavr under an interrupt load, and compiled for other boards
	@$(TOOLS) cc clang simavr
	$(PY) -m pytest verif/tests/firmware --junitxml build/junit-firmware.xml $(ARGS)

lint: .venv/dev.done ## ruff, mypy, and the complexity of each function
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy
	$(PY) verif/complexity.py

formal: .venv/formal.done ## the proofs and their covers, at 12 MHz or as in CLOCK=48MHz
	$(PYTEST) verif/formal --junitxml build/junit-formal.xml $(ARGS)

coverage: .venv/dev.done ## functional, line and toggle coverage
	@$(TOOLS) verilator
	$(PY) -m signoff.coverage $(ARGS)

mutate: .venv/dev.done ## every netlist mutant and moved constant, against the regression; takes SHARD=1/4
	@$(TOOLS) verilator
	$(PY) -m signoff.mutate $(ARGS)

soak: .venv/dev.done ## over 10^10 clocks of random traffic; takes SEEDS=1-364 and SHARD=1/4
	$(PYTEST) verif/signoff --junitxml build/junit-soak.xml $(ARGS)

replay: .venv/dev.done ## one seed of the soak, with waves: SEED=17
	$(PY) -m signoff.soak $(or $(SEED),$(error say which seed: make replay SEED=17))

signoff-sample: ## a quick sample of coverage, mutation and soak
	$(MAKE) coverage ARGS='adm8846 aw9364 mic2844a_host'
	$(MAKE) mutate ARGS='--mutants 30 --constants 3'
	$(MAKE) soak SEEDS=18-23,326

bench: .venv/dev.done ## measure size, Fmax and speed
	@$(TOOLS) icarus sigrok
	$(PY) -m benchmark $(ARGS)

bitstream: .venv/base.done ## build/icebreaker.bin; ARGS='--part adm8843' for the other ADM part
	@mkdir -p build
	.venv/bin/backlit build icebreaker -o build/icebreaker.bin $(ARGS)

flash: bitstream ## load it onto an iCEBreaker
	.venv/bin/backlit flash build/icebreaker.bin

clean: ## remove build/ and .venv/
	rm -rf build .venv
