# make            the libraries and programs, in $(BUILD)/lib and $(BUILD)/bin
# make demo       the potential of a Gaussian, with its error and time
# make python     the Python package, in $(BUILD)/python; make wheel builds a self-contained one
# make test       the tests; TESTS="-k gradient" or TESTS="-m quick" selects some
# make bench      the benchmarks; BENCH=name runs tests/bench/name.c alone
# make lint       format, static analysis and warnings; make format rewrites the C files
#
# demo, test, bench and lint first install missing Debian packages. PETSC_DIR, PETSC_ARCH and
# SLEPC_DIR select a PETSc and SLEPc; without them pkg-config does.

BUILD ?= build
CFLAGS ?= -O2 -g

.PHONY: all clean
.DELETE_ON_ERROR:
.SECONDARY:
all:

include mk/config.mk
include mk/build.mk
include $(filter-out mk/config.mk mk/build.mk,$(wildcard mk/*.mk))

clean:
	rm -rf $(addprefix $(BUILD)/,obj lib bin tests tutorials python flags)
