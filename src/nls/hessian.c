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
