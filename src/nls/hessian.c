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

/* Whether V is constant along an axis, to round-off. */
static PetscErrorCode IsFlat(NLS nls, PetscInt axis, PetscBool *flat)
{
  PetscFunctionBegin;
  *flat = (PetscBool)(nls->trap[axis] == 0);
  if (!nls->potential) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal *slope = nls->work[0], size, change;
  PetscCall(FsNLSDerivative(nls, axis, nls->external, slope));
  PetscCall(FsNLSDot(nls, nls->external, nls->external, &size));
  PetscCall(FsNLSDot(nls, slope, slope, &change));
  *flat = (PetscBool)(sqrt(change) * nls->grid.spacing[axis] <= 1e-13 * sqrt(size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. A bound state can move along an axis that V does not depend on, which gives L₊ a null
   vector. Changes orthogonal to xψ keep the centre in place. The caller frees the fields. */
PetscErrorCode FsNLSCreateConstraints(NLS nls, FsNLSConstraints *constraints)
{
  PetscFunctionBegin;
  const FsGrid *grid = &nls->grid;
  const PetscReal *psi = nls->state.psi;
  constraints->count = 1;
  PetscCall(FsNLSAllocate(nls, 1, constraints->field));
  PetscCall(PetscArraycpy(constraints->field[0], psi, nls->nodes));
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscBool flat;
    PetscCall(IsFlat(nls, a, &flat));
    if (!flat) continue;
    PetscReal *moment = nls->work[0], variance;
    FsNLSTimesCoordinate(nls, a, grid->center[a], psi, moment);
    PetscCall(FsNLSProject(nls, constraints->count, constraints->field, moment));
    PetscCall(FsNLSDot(nls, moment, moment, &variance));
    /* A state that fills the axis has a width of 0.29 of it, and nowhere to move. */
    if (sqrt(variance) > 0.25 * grid->size[a] * grid->spacing[a]) continue;
    PetscReal **field = &constraints->field[constraints->count++];
    PetscCall(FsNLSAllocate(nls, 1, field));
    FsNLSCombine(nls, 1 / sqrt(variance), moment, 0, moment, *field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
