# make python   the Python package, in $(BUILD)/python; `pip install .` runs this
# make wheel    a wheel that needs no PETSc or MPI, in dist/
#
# The package's one compiled module holds the libraries' own objects, so it installs as one file.

PACKAGE_SOURCE := src/binding/python/freespace
PACKAGE := $(BUILD)/python/freespace
PACKAGE_FILES := $(patsubst $(PACKAGE_SOURCE)/%,$(PACKAGE)/%, \
  $(wildcard $(PACKAGE_SOURCE)/*.py $(PACKAGE_SOURCE)/py.typed))
NATIVE := $(PACKAGE)/_native.abi3.so
NATIVE_C := $(BUILD)/python/native.c
MODULE_SOURCES := $(call buildable,$(wildcard src/binding/python/*.c)) $(FACE_SOURCES) \
  $(NLS_SOURCES) $(filter-out src/io/% src/programs/%,$(INTERNAL_SOURCES))
PYTHON_INCLUDE = $(shell $(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))')

.PHONY: python python-in-place wheel
python: $(NATIVE) $(PACKAGE_FILES)
test-programs run-bench: python

python-in-place: $(NATIVE)
	@cp $< $(PACKAGE_SOURCE)/

$(PACKAGE_FILES): $(PACKAGE)/%: $(PACKAGE_SOURCE)/%
	@mkdir -p $(@D); cp $< $@

$(NATIVE_C): src/binding/python/generate_native.py $(BUILD)/flags
	$(call quiet,CC) $(PYTHON) -B $< $@ $(if $(NLS_SOURCES),nls) >/dev/null && touch $@

# cffi writes to Python's stable interface, so one module serves every Python 3.
$(NATIVE_C:.c=.o): $(NATIVE_C)
	$(call quiet,CC) $(COMPILE) -isystem "$(PYTHON_INCLUDE)" -O1 -w -MMD -MP -c $< -o $@

# -Bsymbolic keeps the module's calls within it, beside a libfreespace that petsc4py has loaded.
$(NATIVE): $(NATIVE_C:.c=.o) $(call objects,$(MODULE_SOURCES))
	$(call quiet,LD) $(LINK) -shared $(MODULE_FLAGS) -o $@ $^ $(EXTERNAL_LIBS)

ifeq ($(shell uname),Darwin)
  MODULE_FLAGS := -undefined dynamic_lookup
else
  MODULE_FLAGS := -Wl,-Bsymbolic -Wl,--as-needed
endif

-include $(NATIVE_C:.c=.d)

wheel:
	@scripts/install-packages wheel
	@PYTHON="$(PYTHON)" scripts/make-wheel "$(or $(WHEEL_CACHE),$(BUILD)/wheel)" $(JOBS)
