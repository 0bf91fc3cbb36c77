/* The public functions for real time. */
#include "nls/dynamics/dynamics.h"
#include "nls/interface/nlsimpl.h"

PetscErrorCode NLSGetTS(NLS nls, TS *ts)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(ts);
  if (!nls->dynamics) PetscCall(FsDynamicsCreate(&nls->owner, &nls->dynamics));
  *ts = FsDynamicsTS(nls->dynamics);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSEvolve(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  TS ts;
  PetscInt steps;
  PetscCall(NLSGetTS(nls, &ts));
  FS_CHECK_OBJECT(psi, VEC_CLASSID, "Vec");
  PetscCall(NLSSetUp(nls));
  PetscCall(FsDynamicsEvolve(nls->dynamics, psi));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(FsNLSReport(nls, "evolution", "steps", steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
