# Tests, tutorials, benchmarks and the demo. Every C file in a folder of tests/ is a program, but
# for those in tests/support, which they share.

SUPPORT := $(call objects,$(wildcard tests/support/*.c))
BENCH_SOURCES := $(call buildable,$(wildcard tests/bench/*.c))
TEST_SOURCES := $(call buildable,$(filter-out tests/support/% tests/bench/% tests/fuzz/%, \
  $(wildcard tests/*/*.c)))
ifeq ($(TESTS),-m quick)
  TEST_SOURCES := $(shell grep -l '^// test: ranks=[0-9,]* quick' $(TEST_SOURCES))
endif
TUTORIAL_SOURCES := $(call buildable,$(wildcard tutorials/*.c))
ifeq ($(SLEPC_PC),)
  TUTORIAL_SOURCES := $(if $(TUTORIAL_SOURCES),$(shell grep -L '<slepc' $(TUTORIAL_SOURCES)))
endif
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES) $(TUTORIAL_SOURCES))
BENCH_SCRIPTS := $(filter-out run,$(basename $(notdir $(wildcard tests/bench/*.py))))
BENCH ?= $(BENCH_SOURCES:tests/bench/%.c=%) $(BENCH_SCRIPTS)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

$(BUILD)/obj/tests/%.o: private EXTRA_FLAGS += -Itests

$(BUILD)/tests/bench/product $(BUILD)/tests/bench/targets: private EXTRA_LIBS += -lfftw3_mpi
$(BUILD)/tests/transform/host: private EXTRA_LIBS += -lfftw3_threads

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(SUPPORT) $(INTERNAL) $(LIBRARIES)
	$(call link_program,../../lib)

$(BUILD)/tutorials/%: $(BUILD)/obj/tutorials/%.o $(LIBRARIES)
	$(call link_program,../lib)

# The packages change what config.mk finds, so the work is done by a second make.
submake = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

.PHONY: demo test bench run-demo run-tests run-bench test-programs
demo:
	@PETSC_DIR="$(PETSC_DIR)" scripts/install-packages build
	@+$(submake) run-demo

test:
	@PETSC_DIR="$(PETSC_DIR)" scripts/install-packages build test
	@+$(submake) run-tests

bench:
	@PETSC_DIR="$(PETSC_DIR)" scripts/install-packages build bench
	@+$(submake) run-bench

run-demo: all $(BUILD)/tutorials/demo
	@$(BUILD)/tutorials/demo

test-programs: all $(TEST_PROGRAMS)

# What tests/harness.py reads.
TEST_ENVIRONMENT = FREESPACE_BUILD="$(abspath $(BUILD))" FREESPACE_MPIEXEC="$(MPIEXEC)" \
  FREESPACE_PETSC_PREFIX="$(PETSC_PREFIX)" FREESPACE_SLEPC="$(SLEPC_PC)" PYTHONDONTWRITEBYTECODE=1

run-tests: test-programs
	@$(TEST_ENVIRONMENT) $(PYTHON) -m pytest -q -n $(JOBS) $(TESTS)

run-bench: all $(addprefix $(BUILD)/tests/bench/,$(filter-out $(BENCH_SCRIPTS),$(BENCH)))
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/bench/run.py $(BENCH)
