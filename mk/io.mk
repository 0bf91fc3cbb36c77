# The libraries of src/io: zlib, and the HDF5 that PETSc was built with, if any, which only its
# makefile variables name. Also the fuzzers of the file parsers.

petsc_variable = $(shell sed -n 's/^$(1) = //p' $(firstword $(wildcard \
  $(PETSC_DIR)/$(PETSC_ARCH)/lib/petsc/conf/petscvariables \
  $(PETSC_PREFIX)/lib/petsc/conf/petscvariables) /dev/null))
HDF5_INCLUDES := $(call as_system,$(call petsc_variable,HDF5_INCLUDE))
HDF5_LIBS := $(call petsc_variable,HDF5_LIB)
ZLIB_INCLUDES := $(call as_system,$(call pkg,--cflags zlib))
ZLIB_LIBS := $(or $(call with_rpath,$(call pkg,--libs zlib)),-lz)

INCLUDES += $(HDF5_INCLUDES) $(ZLIB_INCLUDES)
COMPILE += $(strip $(HDF5_INCLUDES) $(ZLIB_INCLUDES))
EXTRA_LIBS += $(HDF5_LIBS) $(ZLIB_LIBS)

# make fuzz runs each parser under libFuzzer, ASan and UBSan; fuzz-npy and fuzz-cube run one.
FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600
FUZZ_SOURCES := $(addprefix src/io/,reader.c npy_read.c cube_read.c cube_unit.c scanner.c source.c)

$(BUILD)/fuzz/%: tests/fuzz/parser.c $(FUZZ_SOURCES) $(wildcard src/io/*.h)
	$(call quiet,CC) $(FUZZ_CC) $(LANGUAGE) -O1 -g -fsanitize=fuzzer,address,undefined \
	  -fno-sanitize-recover=all $(INCLUDES) $(MPI_INCLUDES) -DFS_SCANNER_BUFFER=512 \
	  -DREADER=FS_$$(echo $* | tr a-z A-Z)_READER -o $@ $(filter %.c,$^) $(ZLIB_LIBS) -lm

.PHONY: fuzz
fuzz: fuzz-npy fuzz-cube
fuzz-%: $(BUILD)/fuzz/% FORCE
	@$(PYTHON) -B tests/fuzz/seeds.py $* $<-corpus
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=5 -malloc_limit_mb=64 -print_final_stats=1 \
	  -artifact_prefix=$<- $<-corpus
