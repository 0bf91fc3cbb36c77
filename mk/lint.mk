# Format and static analysis on all code; warnings as errors and type checks on the source.

C_FILES = $(call find,src tests tutorials,%.c)
HEADERS = $(call find,include src tests tutorials,%.h)
PYTHON_SOURCES = $(wildcard scripts/*.py tutorials/*.py src/binding/python/*.py \
  src/binding/python/freespace)
MPI_INCLUDES = $(call as_system,$(shell $(CC) -show 2>/dev/null))

.PHONY: format lint run-lint lint-format lint-python
format:
	clang-format -i $(C_FILES) $(HEADERS)

lint:
	@PETSC_DIR="$(PETSC_DIR)" scripts/install-packages build test bench lint
	@+$(submake) -k run-lint

run-lint: lint-format lint-python $(addprefix tidy/,$(C_FILES)) \
  $(addprefix warnings/,$(call find,src,%.c))

lint-format:
	@clang-format --dry-run --Werror $(C_FILES) $(HEADERS)

lint-python:
	@$(PYTHON) -m flake8
	@$(if $(PYTHON_SOURCES),$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES))

tidy/%: FORCE
	@report=$$(clang-tidy --quiet $* -- $(LANGUAGE) $(INCLUDES) -Itests $(MPI_INCLUDES) 2>&1) || \
	  { echo "$$report" | grep -A2 'error'; false; }

warnings/%: FORCE
	@$(COMPILE) -Werror -Wmissing-prototypes -Wstrict-prototypes -fsyntax-only $*
