/* The energy, the chemical potential and the residual of the ground-state solvers' iterate. */
#include "nls/nlsimpl.h"

/* The kinetic energy of the longest wave that fits in the box. */
static PetscReal LongestWave(const FsGrid *grid)
{
  PetscReal length = 0;
  for (PetscInt a = 0; a < grid->dim; a++)
    length = PetscMax(length, grid->size[a] * grid->spacing[a]);
  return 0.5 * PetscSqr(2 * PETSC_PI / length);
}

/* The energy at which the kinetic term overtakes the potential terms. Its parts are the kinetic
   energy of the state's finest features, the spread of V over the state, and the local stiffness.
   Their weights gave the fewest iterations over traps, wells, lattices, solitons and droplets; a
   factor of two in any of them changes little. */
static PetscReal PreconditionerScale(NLS nls, const FsNLSIntegrals *sums)
{
  const PetscReal least = LongestWave(&nls->grid);
  const PetscReal features = sums->kinetic_squared / (sums->kinetic + 1e-6 * least);
  const PetscReal spread = sqrt(PetscMax(sums->trap_squared - PetscSqr(sums->trap), 0));
  const PetscReal stiffness = nls->contact * sums->quartic + 1.5 * nls->lhy * sums->quintic;
  return least + 2.5 * features + spread + 0.25 * PetscMax(stiffness, 0);
}

/* Collective. Sets the state's scalars, but for the norm, from sums over the owned nodes. */
PetscErrorCode FsNLSSummarize(NLS nls, FsNLSIntegrals sums)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscCall(FsNLSIntegrate(nls, sizeof(sums) / sizeof(PetscReal), (PetscReal *)&sums));
  const PetscReal contact = nls->contact * sums.quartic, lhy = nls->lhy * sums.quintic;
  const PetscReal nonlocal = nls->nonlocal * sums.field;
  state->integrals = sums;
  state->energy = sums.kinetic + sums.trap + 0.5 * (contact + nonlocal) + 0.4 * lhy;
  state->mu = (sums.kinetic + sums.trap + contact + nonlocal + lhy) / sums.mass;
  state->magnitude = sums.kinetic + fabs(sums.trap) + fabs(contact) + fabs(nonlocal) + fabs(lhy);
  state->alpha = PreconditionerScale(nls, &sums);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Normalize(NLS nls, PetscReal density[])
{
  PetscFunctionBegin;
  PetscReal *psi = nls->state.psi, mass;
  PetscCall(FsNLSDot(nls, psi, psi, &mass));
  const PetscReal scale = 1 / sqrt(mass);
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) {
    psi[i] *= scale;
    density[i] = psi[i] * psi[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeEnergy(NLS nls)
{
  const PetscReal *psi = nls->state.psi, *t_psi = nls->state.kinetic, *phi = nls->state.field;
  const PetscReal *external = nls->external;
  PetscReal mass = 0, kinetic = 0, trap = 0, quartic = 0, quintic = 0, field = 0, t2 = 0, v2 = 0;
  FS_NODE_LOOP(nls, reduction(+ : mass, kinetic, trap, quartic, quintic, field, t2, v2))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal density = psi[i] * psi[i];
    mass += density;
    kinetic += psi[i] * t_psi[i];
    trap += external[i] * density;
    quartic += density * density;
    quintic += density * density * fabs(psi[i]);
    field += phi[i] * density;
    t2 += PetscSqr(t_psi[i]);
    v2 += PetscSqr(external[i] * psi[i]);
  }
  return FsNLSSummarize(nls,
                        (FsNLSIntegrals){mass, kinetic, trap, quartic, quintic, field, t2, v2});
}

static PetscErrorCode ComputeResidual(NLS nls)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  const PetscReal *psi = state->psi, *t_psi = state->kinetic, *phi = state->field, mu = state->mu;
  PetscReal *residual = state->residual, square = 0;
  FS_NODE_LOOP(nls, reduction(+ : square))
  for (size_t i = 0; i < nls->nodes; i++) {
    residual[i] = t_psi[i] + (FsNLSMeanField(terms, i, fabs(psi[i]), phi[i]) - mu) * psi[i];
    square += residual[i] * residual[i];
  }
  PetscCall(FsNLSIntegrate(nls, 1, &square));
  state->norm = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Normalises ψ and computes the rest of the state from it. */
PetscErrorCode FsNLSEvaluate(NLS nls)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscCall(Normalize(nls, nls->work[0]));
  PetscCall(FsNLSConvolve(nls, nls->work[0], state->field));
  PetscCall(FsNLSKinetic(nls, FS_FIELD_REAL, state->psi, state->kinetic));
  PetscCall(ComputeEnergy(nls));
  PetscCall(ComputeResidual(nls));
  state->fresh = PETSC_TRUE;
  state->drift = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
