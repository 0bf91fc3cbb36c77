/* The energy to second order around the state. A real change f and an imaginary change g, both
   orthogonal to ψ, raise it by ∫ f L₊f + g L₋g, where

     L₋ = H − μ,   L₊f = L₋f + (2βψ² + 3γ|ψ|³) f + 2λψ U∗(ψf). */
#include "nls/nlsimpl.h"

/* Collective. L₋ for the phase, L₊ for the amplitude. */
PetscErrorCode FsNLSHessian(NLS nls, FsNLSSector sector, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  const PetscReal *psi = nls->state.psi, *phi = nls->state.field, mu = nls->state.mu;
  const PetscReal twice = sector == FS_NLS_AMPLITUDE ? 2 : 0;
  PetscReal *cross = nls->work[0], *mixed = nls->work[1];
  PetscCall(FsNLSKinetic(nls, FS_FIELD_REAL, in, out));
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal modulus = fabs(psi[i]);
    cross[i] = psi[i] * in[i];
    out[i] += (FsNLSMeanField(terms, i, modulus, phi[i]) - mu) * in[i] +
              twice * FsNLSStiffness(terms, modulus) * psi[i] * cross[i];
  }
  if (sector == FS_NLS_PHASE || nls->nonlocal == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsNLSConvolve(nls, cross, mixed));
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) out[i] += 2 * terms.nonlocal * psi[i] * mixed[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Approximates (L + shift)⁻¹. With L = −½Δ + W and a constant α, the product
   (α + W)^(−½) α (α − ½Δ)⁻¹ (α + W)^(−½) is right where either term dominates. */
void FsNLSSetPreconditioner(NLS nls, FsNLSSector sector, PetscReal shift, FsNLSPreconditioner *pc)
{
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  const PetscReal *psi = nls->state.psi, *phi = nls->state.field, mu = nls->state.mu;
  const PetscReal twice = sector == FS_NLS_AMPLITUDE ? 2 : 0, alpha = nls->state.alpha + shift;
  PetscReal *weight = pc->weight;
  pc->shift = alpha;
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal modulus = fabs(psi[i]);
    weight[i] = FsNLSWeight(alpha, FsNLSMeanField(terms, i, modulus, phi[i]) - mu,
                            twice * modulus * modulus * FsNLSStiffness(terms, modulus));
  }
}

/* Collective. Input and output may be the same. */
PetscErrorCode FsNLSPrecondition(NLS nls, const FsNLSPreconditioner *pc, const PetscReal in[],
                                 PetscReal out[])
{
  PetscFunctionBegin;
  FsNLSPointwise(nls, pc->weight, in, out);
  PetscCall(FsNLSResolvent(nls, pc->shift, out, out));
  FsNLSPointwise(nls, pc->weight, out, out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Curvature within the error of the state, as along a ring of minima, counts as none. */
PetscReal FsNLSFlatCurvature(NLS nls)
{
  return 1e-6 * nls->state.alpha + 10 * nls->state.norm;
}

/* Collective. Solves (L + shift) x = r within the constraints, by conjugate gradients, and leaves
   the residual in r. If they meet a direction of negative curvature, x is that direction: KSP would
   not give it out. */
PetscErrorCode FsNLSSolveHessian(NLS nls, const FsNLSSystem *system, PetscReal r[], PetscReal x[],
                                 PetscBool *indefinite)
{
  PetscFunctionBegin;
  enum { FIELDS = 3, MOST_ITERATIONS = 1000 };
  const FsNLSConstraints *constraints = system->constraints;
  PetscReal *fields[FIELDS], first = 0, previous = 0;
  PetscCall(FsNLSAllocate(nls, FIELDS, fields));
  PetscReal *p = fields[0], *image = fields[1];
  FsNLSPreconditioner pc = {.weight = fields[2]};
  FsNLSSetPreconditioner(nls, system->sector, 0, &pc);
  PetscCall(PetscArrayzero(x, nls->nodes));
  *indefinite = PETSC_FALSE;
  for (PetscInt it = 0; it < MOST_ITERATIONS; it++) {
    PetscReal r_z, curvature;
    PetscCall(FsNLSProject(nls, constraints->count, constraints->field, r));
    PetscCall(FsNLSPrecondition(nls, &pc, r, image));
    PetscCall(FsNLSDot(nls, r, image, &r_z));
    if (it == 0) first = r_z;
    if (!(r_z > PetscSqr(system->reduction) * first)) break;
    FsNLSCombine(nls, 1, image, it ? r_z / previous : 0, p, p);
    previous = r_z;
    PetscCall(FsNLSProject(nls, constraints->count, constraints->field, p));
    PetscCall(FsNLSHessian(nls, system->sector, p, image));
    FsNLSCombine(nls, 1, image, system->shift, p, image);
    PetscCall(FsNLSDot(nls, p, image, &curvature));
    *indefinite = (PetscBool)(curvature < 0);
    if (*indefinite) break;
    FsNLSCombine(nls, 1, x, r_z / curvature, p, x);
    FsNLSCombine(nls, 1, r, -r_z / curvature, image, r);
  }
  if (*indefinite) PetscCall(PetscArraycpy(x, p, nls->nodes));
  PetscCall(FsNLSFree(FIELDS, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}
