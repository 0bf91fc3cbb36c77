/* Tells a minimum of the energy from a saddle, such as the symmetric state of an attractive gas in
   a double well: a descent that starts symmetric stays so, and cannot see the difference.

   Conjugate gradients on L₊x = b cannot shrink the part of b along a negative eigenvector without
   meeting a direction of negative curvature. So if they solve for a random b, L₊ is positive. */
#include "nls/nlsimpl.h"

/* Collective. If the stationary state is a saddle, moves it downhill and says so. */
PetscErrorCode FsNLSLeaveSaddle(NLS nls, PetscBool *left)
{
  PetscFunctionBegin;
  FsNLSConstraints constraints;
  PetscReal *fields[2];
  PetscCall(PetscLogEventBegin(fs_nls_events.stability, nls, 0, 0, 0));
  PetscCall(FsNLSCreateConstraints(nls, &constraints));
  PetscCall(FsNLSAllocate(nls, 2, fields));
  PetscReal *noise = fields[0], *direction = fields[1];

  /* Smoothing the noise gives the few low eigenvectors a larger share of it. */
  FsNLSPreconditioner smoother = {.weight = direction};
  FsNLSSetPreconditioner(nls, FS_NLS_AMPLITUDE, 0, &smoother);
  FsNLSNoise(nls, 0, noise);
  PetscCall(FsNLSPrecondition(nls, &smoother, noise, noise));

  const FsNLSSystem system = {FS_NLS_AMPLITUDE, &constraints, FsNLSFlatCurvature(nls), 1e-5};
  PetscCall(FsNLSSolveHessian(nls, &system, noise, direction, left));
  if (*left) {
    PetscCall(PetscInfo(nls, "Leaving a saddle of energy %.12g\n", nls->state.energy));
    PetscCall(FsNLSDescend(nls, direction, 1e-3));
  }
  PetscCall(FsNLSFree(2, fields));
  PetscCall(FsNLSFree(constraints.count, constraints.field));
  PetscCall(PetscLogEventEnd(fs_nls_events.stability, nls, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
