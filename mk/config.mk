# Finds PETSc, the SLEPc built on it, FFTW and GSL.

PKG_CONFIG ?= pkg-config
pkg = $(shell $(PKG_CONFIG) $(1) 2>/dev/null)
pc_file = $(firstword $(wildcard $(foreach d,$(1),$(foreach n,$(2),$(d)/lib/pkgconfig/$(n).pc))))

ifneq ($(PETSC_DIR),)
  PETSC_PC := $(call pc_file,$(PETSC_DIR)/$(PETSC_ARCH) $(PETSC_DIR),petsc PETSc)
else
  PETSC_PC := $(firstword $(foreach n,petsc PETSc,$(if $(call pkg,--modversion $(n)),$(n))))
endif
PETSC_PREFIX := $(if $(PETSC_PC),$(call pkg,--variable=prefix $(PETSC_PC)))

# pkg-config's own SLEPc may belong to another PETSc, so it comes last, and never with PETSC_DIR.
# Debian keeps each SLEPc beside its PETSc, under the same path with the name changed.
ifneq ($(SLEPC_DIR),)
  SLEPC_PC := $(call pc_file,$(SLEPC_DIR)/$(PETSC_ARCH) $(SLEPC_DIR),slepc SLEPc)
else ifneq ($(PETSC_PREFIX),)
  SLEPC_PC := $(call pc_file,$(PETSC_PREFIX) $(subst petsc,slepc,$(PETSC_PREFIX)),slepc SLEPc)
  ifeq ($(SLEPC_PC)$(PETSC_DIR)$(findstring /petscdir/,$(PETSC_PREFIX)),)
    SLEPC_PC := $(firstword $(foreach n,slepc SLEPc,$(if $(call pkg,--modversion $(n)),$(n))))
  endif
endif

MISSING := $(strip $(if $(PETSC_PC),,PETSc) $(if $(call pkg,--modversion fftw3),,FFTW3) \
  $(if $(call pkg,--modversion gsl),,GSL) $(if $(SLEPC_DIR),$(if $(SLEPC_PC),,SLEPc)))

ifeq ($(origin CC),default)
  CC := $(or $(if $(PETSC_PC),$(call pkg,--variable=ccompiler $(PETSC_PC))),mpicc)
endif

comma := ,
with_rpath = $(1) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(1)))
as_system = $(patsubst -I%,-isystem %,$(filter -I%,$(1)))

# slepc.pc requires "petsc" by name, which must resolve to the PETSc chosen above.
slepc_pkg = $(shell PKG_CONFIG_PATH=$(if $(findstring /,$(PETSC_PC)),$(dir $(PETSC_PC)):)$$PKG_CONFIG_PATH \
  $(PKG_CONFIG) $(1) $(SLEPC_PC))

PETSC_INCLUDES := $(call as_system,$(call pkg,--cflags $(PETSC_PC)))
PETSC_LIBS := $(call with_rpath,$(call pkg,--libs $(PETSC_PC)))
SLEPC_INCLUDES := $(if $(SLEPC_PC),$(call as_system,$(call slepc_pkg,--cflags)))
SLEPC_LIBS := $(if $(SLEPC_PC),$(call with_rpath,$(call slepc_pkg,--libs)))
OTHER_INCLUDES := $(call as_system,$(call pkg,--cflags fftw3 gsl))
OTHER_LIBS := $(call with_rpath,$(call pkg,--libs fftw3 gsl)) -lm

# The linker's dialect. $(call library_flags,name) links a shared library that programs find under
# that name, and $(ORIGIN) is the folder of the file being linked, for its search path.
# PetscFinalize() closes plugins; nodelete keeps the code that idle OpenMP threads are running.
SYSTEM ?= $(shell uname -s)
ifeq ($(SYSTEM),Darwin)
  SO := dylib
  ORIGIN := @loader_path
  library_flags = -dynamiclib -Wl,-install_name,@rpath/$(1) -Wl,-current_version,$(VERSION)
  DROP_UNUSED_LIBS := -Wl,-dead_strip_dylibs
  # Apple's compiler has no OpenMP.
  OPENMP ?= $(shell $(CC) -fopenmp -E -x c /dev/null >/dev/null 2>&1 && echo -fopenmp)
else
  SO := so
  ORIGIN := $$ORIGIN
  library_flags = -shared -Wl,-soname,$(1) -Wl,--exclude-libs,ALL -Wl,-z,nodelete
  DROP_UNUSED_LIBS := -Wl,--as-needed
  OPENMP ?= -fopenmp
endif

MPIEXEC ?= mpiexec
# A private Python may hide the distribution's, which has the packages.
PYTHON ?= $(shell for p in /usr/bin/python3 python3; do \
  $$p -c 'import numpy' 2>/dev/null && break; done; echo $$p)

version_part = $(shell sed -n 's/^.define FREESPACE_VERSION_$(1) //p' include/freespace.h)
VERSION_MAJOR := $(call version_part,MAJOR)
VERSION := $(VERSION_MAJOR).$(call version_part,MINOR).$(call version_part,PATCH)
