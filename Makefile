# Every target sets up what it needs in .venv. Pass WERROR=ON to treat warnings as errors.
PYTHON ?= python3
WERROR ?= OFF
BIN := $(CURDIR)/.venv/bin
CLANG ?= clang++-14
CPP := $(shell find cpp -name '*.cpp' -o -name '*.hpp')
CPP_TESTS := $(shell find tests -name '*.cpp' -o -name '*.hpp')
INSTALL := "$(BIN)/python" -m pip install --quiet --no-build-isolation \
	-Cbuild-dir=build -Ccmake.define.NFOLD_WERROR=$(WERROR) --editable
export PATH := $(BIN):$(PATH)

# For the builds that pip does not make.
CONFIGURE = "$(BIN)/cmake" -S . -G Ninja --log-level=WARNING -DPython_EXECUTABLE="$(BIN)/python" \
	-DCMAKE_PREFIX_PATH="$$("$(BIN)/python" -c 'import site; print(site.getsitepackages()[0])')"
COMPILE = MAKEFLAGS= nice "$(BIN)/cmake" --build

# On kernels with much address randomisation the sanitizers' runtimes fail at random, so that is
# turned off where the system allows it.
SANITIZING = $(shell setarch -R true 2>/dev/null && echo setarch -R) env \
	ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
	TSAN_OPTIONS=halt_on_error=1
# Python is not built with a sanitizer, so the runtime is preloaded, and with it the C++ library,
# without which it cannot pass exceptions on.
SANITIZED = $(SANITIZING) OPENBLAS_NUM_THREADS=1 NFOLD_HANG_SECONDS=600 \
	LD_PRELOAD="$(foreach name,$(1) stdc++,$(shell $(CXX) -print-file-name=lib$(name).so))" \
	"$(BIN)/python" -m pytest --capture=sys --sanitized-core=$(<D)
# The programs with huge entries take seconds each, and under a sanitizer minutes.
CORE_TESTS := tests/solver --ignore=tests/solver/test_solver_huge_entries.py \
	tests/scheduling/test_schedule.py tests/scheduling/test_exhaustive.py \
	tests/system/test_invariants.py tests/system/test_stopping.py
# These are long, and try the searches of the core, which NumPy takes no part in.
SEARCH_TESTS := $(addprefix tests/solver/test_,searches.py solver_huge_entries.py solver_random.py) \
	$(addprefix tests/scheduling/test_,bounds.py exhaustive.py)

.PHONY: build demo test test-cpp test-python test-oldest test-portable fuzz docs wheel \
	sanitize sanitize-address sanitize-threads lint format clean \
	bench bench-applications bench-literature bench-schedules

build: .venv/built-$(WERROR)

.venv/tools: pyproject.toml
	$(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --quiet "pip>=25.1"
	"$(BIN)/python" -m pip install --quiet --group build --group test
	touch $@

.venv/linters: .venv/tools
	"$(BIN)/python" -m pip install --quiet --group lint
	touch $@

.venv/documenters: .venv/tools
	"$(BIN)/python" -m pip install --quiet --group docs
	touch $@

.venv/doctest/found: | .venv/tools
	CXX="$(CXX)" tests/cpp/get_doctest.sh $(@D)
	touch $@

.venv/built-$(WERROR): .venv/tools CMakeLists.txt $(CPP)
	$(INSTALL) .
	rm -f .venv/built-*
	touch $@

.venv/rivals: .venv/tools | build
	$(INSTALL) '.[bench]'
	touch $@

# PyGCGOpt's wheel works only with the PySCIPOpt that it was built for, so the two live apart.
.venv/gcg/installed: .venv/tools
	rm -rf $(@D)
	"$(BIN)/python" -m pip install --quiet --only-binary :all: --no-deps --target $(@D) \
		pygcgopt==0.4.0 pyscipopt==5.2.1
	touch $@

.venv/oldest/installed: .venv/tools
	rm -rf $(@D)
	"$(BIN)/python" -m pip install --quiet --only-binary :all: --target $(@D) --group oldest
	touch $@

.venv/packagers: .venv/tools
	"$(BIN)/python" -m pip install --quiet --group wheel
	touch $@

build/address/built build/thread/built: build/%/built: .venv/tools CMakeLists.txt $(CPP)
	$(CONFIGURE) -B $(@D) -DCMAKE_BUILD_TYPE=Debug -DNFOLD_SANITIZE=$* -DCMAKE_CXX_COMPILER=$(CXX)
	$(COMPILE) $(@D) -- --quiet
	touch $@

demo: build
	"$(BIN)/nfold" demo

test: test-cpp test-python

test-cpp: build .venv/doctest/found
	$(COMPILE) build --target nfold_tests -- --quiet
	build/nfold_tests

test-python: build
	"$(BIN)/python" -m pytest

test-oldest: build .venv/oldest/installed
	PYTHONPATH="$(CURDIR)/.venv/oldest" "$(BIN)/python" -m pytest --oldest \
		$(addprefix --ignore=,$(SEARCH_TESTS))

# Another compiler, another library, no 128-bit type, and assertions. Nothing is optimised.
test-portable: .venv/doctest/found
	$(CONFIGURE) -B build/portable -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_COMPILER=$(CLANG) \
		-DCMAKE_CXX_FLAGS=-stdlib=libc++ -DNFOLD_PORTABLE_WIDE=ON -DNFOLD_WERROR=$(WERROR)
	$(COMPILE) build/portable --target nfold_tests _core -- --quiet
	build/portable/nfold_tests

# Options go in ARGS: the seconds, a seed, and files to start from.
fuzz:
	tests/formats/fuzz_readers.sh $(ARGS)

docs: build .venv/documenters
	"$(BIN)/python" docs/reference.py build/docs

sanitize: sanitize-address sanitize-threads

sanitize-address: build/address/built build .venv/doctest/found
	$(COMPILE) $(<D) --target nfold_tests -- --quiet
	$(SANITIZING) $(<D)/nfold_tests
	NFOLD_PROGRAMS=100 $(call SANITIZED,asan) $(CORE_TESTS)

sanitize-threads: build/thread/built build
	$(call SANITIZED,tsan) tests/system/test_repeatable.py

# A Linux wheel from the sdist, repaired, and tried in a clean environment away from the sources.
wheel: .venv/packagers
	rm -rf build/wheel
	"$(BIN)/python" -m build --outdir build/wheel
	"$(BIN)/auditwheel" repair --wheel-dir build/wheel/repaired build/wheel/*.whl
	"$(BIN)/python" -m venv build/wheel/clean
	cd build/wheel && clean/bin/pip install --quiet repaired/*.whl && clean/bin/nfold demo
	mkdir -p dist
	cp build/wheel/*.tar.gz build/wheel/repaired/*.whl dist

# Options go in ARGS, as in: make bench ARGS="--sizes 100 --seeds 1 2 3"
bench: build .venv/rivals
	"$(BIN)/python" -m bench.programs $(ARGS)

bench-applications: build .venv/rivals
	"$(BIN)/python" -m bench.applications $(ARGS)

# Where GCG has no wheel, the benchmark says so and goes on without it.
bench-literature: build .venv/rivals
	-$(MAKE) .venv/gcg/installed
	"$(BIN)/python" -m bench.literature $(ARGS)

bench-schedules: build .venv/rivals
	"$(BIN)/python" -m bench.schedules $(ARGS)

lint: build .venv/linters
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	@"$(BIN)/clang-format" --dry-run --Werror $(CPP) $(CPP_TESTS)

format: .venv/linters
	"$(BIN)/ruff" format .
	@"$(BIN)/clang-format" -i $(CPP) $(CPP_TESTS)

clean:
	rm -rf .venv build dist
