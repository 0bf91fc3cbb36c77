/* The first guess. In a harmonic trap it is the best Gaussian. A caller's potential may have many
   wells, so there the Gaussian in the deepest one competes with exp(−V/T), which fills them all and
   has every symmetry of V. */
#include "nls/nlsimpl.h"

/* The origin, or the nearest point of the box, on axes with a trap; else the box's centre. */
static void FindTrapCenter(NLS nls, PetscReal center[3])
{
  const FsGrid *grid = &nls->grid;
  for (PetscInt a = 0; a < 3; a++) {
    const PetscReal last = grid->origin[a] + (grid->size[a] - 1) * grid->spacing[a];
    center[a] = nls->trap[a] > 0 ? PetscClipInterval(0, grid->origin[a], last) : grid->center[a];
  }
}

/* Of the nodes at which V is least, the nearest to the centre of the box; then the first. */
static PetscErrorCode FindLowestNode(NLS nls, PetscReal *least, PetscReal position[3])
{
  PetscFunctionBegin;
  const FsGrid *grid = &nls->grid;
  enum { KEYS = 5 }; /* V, the distance squared, z, y and x, in the order of comparison */
  PetscReal best[KEYS] = {INFINITY, 0, 0, 0, 0};
  const PetscReal *external = nls->external;
  for (PetscInt k = 0; k < grid->owned.count[2]; k++) {
    for (PetscInt j = 0; j < grid->owned.count[1]; j++) {
      for (PetscInt i = 0; i < grid->owned.count[0]; i++) {
        PetscReal key[KEYS] = {*external++, 0, FsNLSCoordinate(grid, 2, k),
                               FsNLSCoordinate(grid, 1, j), FsNLSCoordinate(grid, 0, i)};
        for (int a = 0; a < 3; a++) key[1] += PetscSqr(key[4 - a] - grid->center[a]);
        if (key[0] < best[0] || (key[0] == best[0] && key[1] < best[1]))
          PetscCall(PetscArraycpy(best, key, KEYS));
      }
    }
  }
  PetscBool candidate = PETSC_TRUE;
  for (int n = 0; n < KEYS; n++) {
    const PetscReal own = candidate ? best[n] : INFINITY;
    PetscCallMPI(MPI_Allreduce(&own, &best[n], 1, MPIU_REAL, MPI_MIN, FsNLSComm(nls)));
    if (own != best[n]) candidate = PETSC_FALSE;
  }
  *least = best[0];
  for (int a = 0; a < 3; a++) position[a] = best[4 - a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateThermal(NLS nls, PetscReal least, PetscReal temperature)
{
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal exponent = (nls->external[i] - least) / temperature;
    nls->state.psi[i] = exponent < 40 ? exp(-exponent) : 0;
  }
  return FsNLSEvaluate(nls);
}

static PetscErrorCode GuessInPotential(NLS nls, PetscReal center[3])
{
  PetscFunctionBegin;
  const FsNLSState *state = &nls->state;
  PetscReal least = 0;
  PetscCall(FindLowestNode(nls, &least, center));
  PetscCall(FsNLSBestGaussian(nls, center));
  PetscCall(FsNLSEvaluate(nls));
  const PetscReal gaussian = state->energy;
  const PetscReal scale = state->integrals.kinetic + PetscMax(state->integrals.trap - least, 0);

  /* Cool down while that lowers the energy, and no further: a collapse may lie beyond. */
  PetscReal temperature = 8 * scale, thermal = INFINITY;
  for (int step = 0; step < 8; step++) {
    PetscCall(EvaluateThermal(nls, least, temperature / 2));
    if (!(state->energy < thermal)) break;
    thermal = state->energy;
    temperature /= 2;
  }
  PetscCall(EvaluateThermal(nls, least, temperature));

  PetscBool convex, collapsed;
  FsResolution found;
  PetscCall(FsNLSIsConvex(nls, &convex));
  PetscCall(FsNLSMeasure(nls, FS_FIELD_REAL, state->psi, &found));
  PetscCall(FsNLSHasCollapsed(nls, &found, &collapsed));
  if (collapsed || (!convex && gaussian < thermal)) PetscCall(FsNLSBestGaussian(nls, center));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the guess in hand or a droplet along tilted dipoles, whichever is better. With no trap the
   droplet always is, since the other would spread over the box. */
static PetscErrorCode TryTilted(NLS nls, const PetscReal center[3])
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscReal *plain = nls->work[2];
  PetscBool found;
  if (nls->grid.dim < 3 || nls->lhy <= 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsNLSEvaluate(nls));
  const PetscReal rival = state->integrals.trap_squared > 0 ? state->energy : INFINITY;
  PetscCall(PetscArraycpy(plain, state->psi, nls->nodes));
  PetscCall(FsNLSTiltedGaussian(nls, center, &found));
  if (found) PetscCall(FsNLSEvaluate(nls));
  if (found && !(state->energy < rival)) PetscCall(PetscArraycpy(state->psi, plain, nls->nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Sets the state's ψ, not normalised. */
PetscErrorCode FsNLSGuess(NLS nls)
{
  PetscFunctionBegin;
  PetscReal center[3];
  PetscCall(PetscLogEventBegin(fs_nls_events.guess, nls, 0, 0, 0));
  FindTrapCenter(nls, center);
  if (nls->potential) PetscCall(GuessInPotential(nls, center));
  else PetscCall(FsNLSBestGaussian(nls, center));
  PetscCall(TryTilted(nls, center));
  PetscCall(PetscLogEventEnd(fs_nls_events.guess, nls, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
