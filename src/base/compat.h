/* The sources follow the current PETSc interface. This header supplies it for older releases. */
#ifndef FREESPACE_BASE_COMPAT_H
#define FREESPACE_BASE_COMPAT_H

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 18, 0)
  #error "freespace needs PETSc 3.18 or later"
#endif

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
  #define PETSC_INT_MAX PETSC_MAX_INT
#endif

/* The type of the PetscOptionsObject argument of a SetFromOptions method. */
#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *FsOptionItems;
#else
typedef PetscOptionItems FsOptionItems;
#endif

/* Casts a method for MatShellSetOperation(). */
#if PETSC_VERSION_LT(3, 24, 0)
  #define FS_OPERATION(method) ((void (*)(void))(method))
#else
  #define FS_OPERATION(method) ((PetscErrorCodeFn *)(void (*)(void))(method))
#endif

#endif
