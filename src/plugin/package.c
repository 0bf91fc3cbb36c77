/* The entry points that register the library's types and log events with PETSc. */
#include "mat/operator.h"
#include "pc/settings.h"
#include "plugin/abi_check.h"

static PetscBool initialized;

static PetscErrorCode FinalizePackage(void)
{
  PetscFunctionBegin;
  initialized = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FreeSpaceInitializePackage(void)
{
  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsCheckHost());
  initialized = PETSC_TRUE;
  PetscCall(MatRegister(MATFREESPACE, MatCreate_FreeSpace));
  PetscCall(PCRegister(PCFREESPACE, PCCreate_FreeSpace));
  PetscCall(PetscLogEventRegister("FreeSpaceSetUp", MAT_CLASSID, &FS_SetUpEvent));
  PetscCall(PetscLogEventRegister("FreeSpaceConvolve", MAT_CLASSID, &FS_ConvolveEvent));
  PetscCall(PetscLogEventRegister("FreeSpaceCheck", MAT_CLASSID, &FS_CheckEvent));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateFreeSpace(DM da, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(FreeSpaceInitializePackage());
  PetscCall(FsOperatorCreate(da, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What -dll_append calls. PETSc makes the name from that of the library's file. */
FREESPACE_EXTERN PetscErrorCode PetscDLLibraryRegister_freespace(void);
PetscErrorCode PetscDLLibraryRegister_freespace(void)
{
  return FreeSpaceInitializePackage();
}
