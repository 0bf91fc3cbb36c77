/* Preconditioned nonlinear conjugate gradients on the unit sphere, with the Polak–Ribière rule and
   an exact line search (Antoine, Levitt and Tang, J. Comput. Phys. 343, 2017). An iteration costs
   one operator product and two periodic transform pairs. */
#include "nls/nlsimpl.h"

enum { DIRECTION, GRADIENT, WEIGHT, OLD_RESIDUAL, FIELDS };

/* One pass for the residual r, its norm, the preconditioner's weight w, and w r. */
FS_VECTORISED static PetscErrorCode WeighResidual(NLS nls, PetscReal weight[], PetscReal weighted[])
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  const PetscReal *psi = state->psi, *t_psi = state->kinetic, *phi = state->field;
  const PetscReal mu = state->mu, alpha = state->alpha;
  PetscReal *residual = state->residual, square = 0;
  FS_NODE_LOOP(nls, reduction(+ : square))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal modulus = fabs(psi[i]);
    const PetscReal excess = FsNLSMeanField(terms, i, modulus, phi[i]) - mu;
    const PetscReal r = t_psi[i] + excess * psi[i];
    const PetscReal w =
        FsNLSWeight(alpha, excess, 2 * modulus * modulus * FsNLSStiffness(terms, modulus));
    residual[i] = r;
    weight[i] = w;
    weighted[i] = w * r;
    square += r * r;
  }
  PetscCall(FsNLSIntegrate(nls, 1, &square));
  state->norm = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finishes z = P r, and sets the direction to z + β direction, made orthogonal to ψ. It points
   uphill, and the line search goes against it. `previous` is the last r·z, or 0 to start afresh. */
FS_VECTORISED static PetscErrorCode UpdateDirection(NLS nls, PetscReal *const fields[],
                                                    PetscReal *previous)
{
  PetscFunctionBegin;
  const PetscReal *psi = nls->state.psi, *residual = nls->state.residual;
  const PetscReal *weight = fields[WEIGHT];
  PetscReal *z = fields[GRADIENT], *direction = fields[DIRECTION], *old = fields[OLD_RESIDUAL];
  PetscCall(FsNLSResolvent(nls, nls->state.alpha, z, z));
  PetscReal z_r = 0, z_old = 0, z_psi = 0, d_psi = 0, d_r = 0;
  FS_NODE_LOOP(nls, reduction(+ : z_r, z_old, z_psi, d_psi, d_r))
  for (size_t i = 0; i < nls->nodes; i++) {
    z[i] *= weight[i];
    z_r += z[i] * residual[i];
    z_old += z[i] * old[i];
    z_psi += z[i] * psi[i];
    d_psi += direction[i] * psi[i];
    d_r += direction[i] * residual[i];
    old[i] = residual[i];
  }
  PetscReal sums[5] = {z_r, z_old, z_psi, d_psi, d_r};
  PetscCall(FsNLSIntegrate(nls, 5, sums));
  PetscReal beta = *previous > 0 ? PetscMax((sums[0] - sums[1]) / *previous, 0) : 0;
  if (sums[0] + beta * sums[4] <= 0) beta = 0;
  *previous = sums[0];

  const PetscReal radial = sums[2] + beta * sums[3];
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++)
    direction[i] = z[i] + beta * direction[i] - radial * psi[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSSolve_PCG(NLS nls)
{
  PetscFunctionBegin;
  const FsNLSState *state = &nls->state;
  PetscReal *fields[FIELDS], previous = 0;
  PetscCall(FsNLSAllocate(nls, FIELDS, fields));
  PetscCall(WeighResidual(nls, fields[WEIGHT], fields[GRADIENT]));
  for (PetscInt age = 1; !nls->reason; age++) {
    PetscCall(UpdateDirection(nls, fields, &previous));
    PetscCall(FsNLSDescend(nls, fields[DIRECTION], 0));
    PetscCall(WeighResidual(nls, fields[WEIGHT], fields[GRADIENT]));
    /* Only a residual computed from ψ itself may end the solve. */
    if (state->norm <= nls->tol || state->drift > 0.05 * state->norm || age >= 50) {
      PetscCall(FsNLSEvaluate(nls));
      PetscCall(WeighResidual(nls, fields[WEIGHT], fields[GRADIENT]));
      age = 0;
    }
    PetscCall(FsNLSFinishIteration(nls));
  }
  PetscCall(FsNLSFree(FIELDS, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}
