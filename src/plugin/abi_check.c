/* This library links a PETSc of its own, and the dynamic linker binds its calls in one of two ways.
   A C program's PETSc comes first, so the calls below reach it and can ask how it was built. Python
   keeps its PETSc private: if that is another file, they reach our own, which nobody initialised.

   Until the types are known to agree, no call here passes a PetscInt or a PetscScalar. */
#include "plugin/abi_check.h"

#define REMEDY "; rebuild freespace with the PETSC_DIR and PETSC_ARCH of the program"

static const char *ScalarName(PetscDataType type)
{
  return type == PETSC_COMPLEX ? "complex" : "real";
}

static PetscErrorCode CheckIndexType(void)
{
  size_t size;
  PetscCall(PetscDataTypeGetSize(PETSC_INT, &size));
  PetscCheck(size == sizeof(PetscInt), PETSC_COMM_WORLD, PETSC_ERR_LIB,
             "freespace was built for %d-bit indices, but this program's PETSc has %d-bit "
             "indices" REMEDY,
             (int)(8 * sizeof(PetscInt)), (int)(8 * size));
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckRelease(void)
{
  PetscInt major, minor;
  PetscCall(PetscGetVersionNumber(&major, &minor, NULL, NULL));
  PetscCheck(major == PETSC_VERSION_MAJOR && minor == PETSC_VERSION_MINOR, PETSC_COMM_WORLD,
             PETSC_ERR_LIB,
             "freespace was built for PETSc %d.%d, but this program runs on PETSc %d.%d" REMEDY,
             PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, (int)major, (int)minor);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckScalarType(void)
{
  PetscDataType scalar, real;
  PetscBool found;
  PetscCall(PetscDataTypeFromString("scalar", &scalar, &found));
  PetscCall(PetscDataTypeFromString("real", &real, &found));
  PetscCheck(real == PETSC_REAL, PETSC_COMM_WORLD, PETSC_ERR_LIB,
             "freespace needs scalars in double precision, which this program's PETSc lacks");
  PetscCheck(scalar == PETSC_SCALAR, PETSC_COMM_WORLD, PETSC_ERR_LIB,
             "freespace was built for %s scalars, but this program's PETSc has %s scalars" REMEDY,
             ScalarName(PETSC_SCALAR), ScalarName(scalar));
  return PETSC_SUCCESS;
}

PetscErrorCode FsCheckHost(void)
{
  /* PetscInitialized() is still false while PetscInitialize() loads libraries. */
  if (PETSC_COMM_WORLD == MPI_COMM_NULL) {
    (void)fprintf(
        stderr,
        "freespace was built for PETSc %d.%d with %s scalars and %d-bit indices, and that "
        "PETSc is not initialised. Call PetscInitialize() first or, if this program runs "
        "on another PETSc, rebuild freespace with its PETSC_DIR and PETSC_ARCH.\n",
        PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, ScalarName(PETSC_SCALAR),
        (int)(8 * sizeof(PetscInt)));
    return PETSC_ERR_LIB;
  }
  PetscCall(CheckIndexType());
  PetscCall(CheckRelease());
  PetscCall(CheckScalarType());
  return PETSC_SUCCESS;
}
