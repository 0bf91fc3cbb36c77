# make install, make uninstall and make dist. Paths reach the scripts through the environment, so
# that they may hold spaces and quotes.

PREFIX ?= /usr/local

# The pkg-config and CMake files spell out this build's PETSc, SLEPc and MPI. "Requires: petsc" would
# find whichever PETSc comes first on the user's path.
unique = $(if $(1),$(firstword $(1)) $(call unique,$(filter-out $(firstword $(1)),$(1))))
MPI_SHOWN = $(shell $(CC) -show 2>/dev/null)
MPI_LIBS = $(call with_rpath,$(filter -L% -l% -pthread,$(MPI_SHOWN)))

install uninstall: export FS_PREFIX = $(PREFIX)
install uninstall: export FS_DESTDIR = $(DESTDIR)
install uninstall: export FS_SO = $(SO)
install uninstall dist: export FS_VERSION = $(VERSION)
install: export FS_CC = $(CC)
install: export FS_PETSC_PREFIX = $(PETSC_PREFIX)
install: export FS_CFLAGS = $(call unique,$(filter -I%,$(call pkg,--cflags $(PETSC_PC)) $(MPI_SHOWN)))
install: export FS_LIBS = $(PETSC_LIBS) $(MPI_LIBS) -lm
install: export FS_SLEPC_CFLAGS = $(filter -I%,$(if $(SLEPC_PC),$(call slepc_pkg,--cflags)))
install: export FS_SLEPC_LIBS = $(SLEPC_LIBS)

.PHONY: install uninstall dist
install: all
	@scripts/install $(LIBRARIES) $(PROGRAMS)

uninstall:
	@scripts/install --remove

dist:
	@scripts/make-archive
