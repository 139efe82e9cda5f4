# Every target sets up what it needs in .venv. Pass WERROR=ON to treat warnings as errors.
PYTHON ?= python3
WERROR ?= OFF
BIN := $(CURDIR)/.venv/bin
CPP := $(shell find cpp -name '*.cpp' -o -name '*.hpp')
INSTALL := "$(BIN)/python" -m pip install --quiet --no-build-isolation \
	-Cbuild-dir=build -Ccmake.define.NFOLD_WERROR=$(WERROR) --editable
export PATH := $(BIN):$(PATH)

.PHONY: bench-schedules build demo test bench lint format clean

build: .venv/built-$(WERROR)

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet "pip>=25.1"
	"$(BIN)/python" -m pip install --quiet --group build --group test
	touch $@

.venv/linters: .venv/tools
	"$(BIN)/python" -m pip install --quiet --group lint
	touch $@

.venv/built-$(WERROR): .venv/tools CMakeLists.txt $(CPP)
	$(INSTALL) .
	rm -f .venv/built-*
	touch $@

.venv/rivals: .venv/tools | build
	$(INSTALL) '.[bench]'
	touch $@

demo: build
	"$(BIN)/nfold" demo

test: build
	"$(BIN)/python" -m pytest

# Options go in ARGS, as in: make bench ARGS="--sizes 100 --seeds 1 2 3"
bench: build .venv/rivals
	"$(BIN)/python" -m bench.programs $(ARGS)

bench-schedules: build .venv/rivals
	"$(BIN)/python" -m bench.schedules $(ARGS)

lint: build .venv/linters
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	@"$(BIN)/clang-format" --dry-run --Werror $(CPP)

format: .venv/linters
	"$(BIN)/ruff" format .
	@"$(BIN)/clang-format" -i $(CPP)

clean:
	rm -rf .venv build
