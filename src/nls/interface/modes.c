/* The public functions for the modes. */
#include "nls/modes/modes.h"

#include "nls/interface/nlsimpl.h"

PetscErrorCode NLSGetEPS(NLS nls, EPS *eps)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(eps);
  if (!nls->modes) PetscCall(FsModesCreate(&nls->owner, &nls->modes));
  *eps = nls->modes->eps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSolveModes(NLS nls, Vec psi, PetscInt count)
{
  PetscFunctionBegin;
  EPS eps;
  PetscInt iterations;
  PetscCall(NLSGetEPS(nls, &eps));
  FS_CHECK_OBJECT(psi, VEC_CLASSID, "Vec");
  PetscValidLogicalCollectiveInt(nls, count, 3);
  PetscCall(NLSSetUp(nls));
  PetscCall(FsModesSolve(nls->modes, psi, nls->ground.bound, count));
  PetscCall(EPSGetIterationNumber(eps, &iterations));
  PetscCall(FsNLSReport(nls, "mode solve", "iterations", iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindMode(NLS nls, PetscInt index, const FsMode **mode)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  const PetscInt found = nls->modes ? nls->modes->count : 0;
  PetscCheck(nls->modes && index >= 0 && index < found, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "There is no mode %" PetscInt_FMT ": NLSSolveModes() has found %" PetscInt_FMT, index,
             found);
  *mode = &nls->modes->mode[index];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetMode(NLS nls, PetscInt index, PetscReal *frequency, Vec u, Vec v)
{
  PetscFunctionBegin;
  const FsMode *mode;
  PetscCall(FindMode(nls, index, &mode));
  if (u) FS_CHECK_OBJECT(u, VEC_CLASSID, "Vec");
  if (v) FS_CHECK_OBJECT(v, VEC_CLASSID, "Vec");
  if (u || v) {
    PetscValidLogicalCollectiveInt(nls, index, 2);
  }
  if (frequency) *frequency = mode->frequency;
  if (u) PetscCall(FsModeWrite(mode, PETSC_FALSE, u));
  if (v) PetscCall(FsModeWrite(mode, PETSC_TRUE, v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetModeGrowthRate(NLS nls, PetscInt index, PetscReal *rate)
{
  PetscFunctionBegin;
  const FsMode *mode;
  PetscCall(FindMode(nls, index, &mode));
  FS_CHECK_POINTER(rate);
  *rate = mode->growth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetKohnError(NLS nls, PetscInt *found, PetscReal *error)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  if (found) *found = nls->modes ? nls->modes->kohn_found : 0;
  if (error) *error = nls->modes ? nls->modes->kohn_error : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
