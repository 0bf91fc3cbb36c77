/* The default time step, and the longest stable one.

   Stability. In a gas of stiffness s = n ∂W/∂n, Strang's splitting pumps a wave of kinetic energy ε
   once ετ + 2 atan(sτ) passes π. The splitting of order 4 does so once the wave's own frequency,
   √(ε² + 2εs), turns it by π in a step. Both limits are taken for the shortest wave on the grid.

   Accuracy. A splitting is exact if the kinetic term T and the mean field W commute, so the rate
   that a step must resolve is √‖[T, W]ψ‖. PETSc's own types must follow the phase of ψ too. */
#include "nls/dynamics/dynamics.h"

/* The default step times the rate of the commutator, and times that of the phase. */
static const PetscReal COMMUTATOR_TURN = 0.01, PHASE_TURN = 0.02;

/* A wall that the grid does not resolve has no finite rate. Accuracy therefore shortens the step
   only down to this share of the stability limit. */
static const PetscReal LEAST_SHARE = 1.0 / 256;

/* Below this sτ the stiffness moves the limit by less than 3%, which is about the distance between
   the highest wavenumbers, and is left out. */
static const PetscReal WEAK_TURN = 0.05;

/* Frequencies in a state. */
typedef struct {
  PetscReal stiffness, commutator;
  PetscReal phase, field; /* ‖Hψ‖/‖ψ‖, and the largest |W| */
} Rates;

/* The kinetic energy of the shortest wave. */
static PetscReal HighestEnergy(const FsGrid *grid)
{
  PetscReal square = 0;
  for (PetscInt a = 0; a < grid->dim; a++) square += PetscSqr(PETSC_PI / grid->spacing[a]);
  return 0.5 * square;
}

/* The largest response of the mean field to the shortest wave in the density. */
static PetscErrorCode MeasureStiffness(NLS nls, const PetscReal psi[], PetscReal *stiffness)
{
  PetscFunctionBegin;
  const FsBox *box = &nls->grid.owned;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  PetscReal *ripple = nls->work[0], *field = nls->work[1];
  size_t node = 0;
  for (PetscInt k = box->start[2]; k < box->start[2] + box->count[2]; k++)
    for (PetscInt j = box->start[1]; j < box->start[1] + box->count[1]; j++)
      for (PetscInt i = box->start[0]; i < box->start[0] + box->count[0]; i++, node++)
        ripple[node] = ((i + j + k) % 2 ? -1 : 1) * PetscSqr(FsNLSModulus(&psi[2 * node]));
  PetscCall(FsNLSConvolve(nls, ripple, field));
  *stiffness = 0;
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal local = FsNLSStiffness(terms, FsNLSModulus(&psi[2 * i])) * ripple[i];
    *stiffness = PetscMax(*stiffness, fabs(local + terms.nonlocal * field[i]));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, stiffness, 1, MPIU_REAL, MPI_MAX, FsNLSComm(nls)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureRates(NLS nls, const PetscReal psi[], Rates *rates)
{
  PetscFunctionBegin;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  PetscReal *mean = nls->work[1], *t_psi, *t_w_psi, sums[3] = {0, 0, 0};
  PetscCall(FsAllocate(2 * nls->nodes, &t_psi));
  PetscCall(FsAllocate(2 * nls->nodes, &t_w_psi));
  PetscCall(FsNLSWaveField(nls, psi, mean));
  rates->field = 0;
  for (size_t i = 0; i < nls->nodes; i++) {
    mean[i] = FsNLSMeanField(terms, i, FsNLSModulus(&psi[2 * i]), mean[i]);
    rates->field = PetscMax(rates->field, fabs(mean[i]));
  }
  for (size_t i = 0; i < 2 * nls->nodes; i++) t_w_psi[i] = mean[i / 2] * psi[i];
  PetscCall(FsNLSKinetic(nls, FS_FIELD_COMPLEX, psi, t_psi));
  PetscCall(FsNLSKinetic(nls, FS_FIELD_COMPLEX, t_w_psi, t_w_psi));
  for (size_t i = 0; i < 2 * nls->nodes; i++) {
    sums[0] += PetscSqr(psi[i]);
    sums[1] += PetscSqr(t_w_psi[i] - mean[i / 2] * t_psi[i]);
    sums[2] += PetscSqr(t_psi[i] + mean[i / 2] * psi[i]);
  }
  PetscCall(FsNLSIntegrate(nls, 3, sums));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rates->field, 1, MPIU_REAL, MPI_MAX, FsNLSComm(nls)));
  rates->commutator = pow(sums[1] / sums[0], 0.25);
  rates->phase = sqrt(sums[2] / sums[0]);
  PetscCall(FsFree(&t_psi));
  PetscCall(FsFree(&t_w_psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal StabilityLimit(PetscReal energy, PetscReal stiffness, PetscInt order)
{
  PetscReal low = 0, high = PETSC_PI / energy;
  if (!(stiffness * high > WEAK_TURN)) return high;
  if (order == 4) return PETSC_PI / sqrt(energy * (energy + 2 * stiffness));
  for (int i = 0; i < 60; i++) {
    const PetscReal step = 0.5 * (low + high);
    if (energy * step + 2 * atan(stiffness * step) < PETSC_PI) low = step;
    else high = step;
  }
  return high;
}

/* The order of the splitting, or 0 for another type. */
static PetscErrorCode GetOrder(TS ts, PetscInt *order)
{
  PetscFunctionBegin;
  PetscBool split;
  *order = 0;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSSPLITSTEP, &split));
  if (split) PetscCall(TSSplitStepGetOrder(ts, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The longest step that is both stable, with a margin of two, and accurate. */
static PetscErrorCode FindGoodStep(NLS nls, Vec psi, PetscReal *step)
{
  PetscFunctionBegin;
  const PetscReal energy = HighestEnergy(&nls->grid);
  const PetscScalar *array;
  PetscInt order;
  Rates rates;
  PetscCall(GetOrder(nls->dynamics->ts, &order));
  PetscCall(VecGetArrayRead(psi, &array));
  PetscCall(MeasureStiffness(nls, (const PetscReal *)array, &rates.stiffness));
  PetscCall(MeasureRates(nls, (const PetscReal *)array, &rates));
  PetscCall(VecRestoreArrayRead(psi, &array));
  const PetscReal limit = StabilityLimit(energy, rates.stiffness, 2);
  *step = fmin(0.5 * limit, COMMUTATOR_TURN / rates.commutator);
  if (!order)
    *step =
        fmin(*step, fmin(PHASE_TURN / rates.phase, 1 / (energy + rates.field + rates.stiffness)));
  *step = fmax(*step, LEAST_SHARE * limit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least of 1, 2, 2.5, 4, 5 and 8 times a power of ten that is not below x. The reciprocals of
   these numbers are round too. */
static PetscReal RoundUp(PetscReal x)
{
  static const PetscReal leading[] = {1, 2, 2.5, 4, 5, 8};
  const PetscReal power = pow(10, floor(log10(x)));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(leading); i++)
    if (leading[i] * power >= x * (1 - 1e-9)) return leading[i] * power;
  return 10 * power;
}

/* Divides the time that is left into a round number of steps, which does not depend on the units.
 */
static PetscErrorCode SetDefaultStep(NLS nls, PetscReal longest)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  PetscReal now, end;
  PetscCall(TSGetTime(dynamics->ts, &now));
  PetscCall(TSGetMaxTime(dynamics->ts, &end));
  const PetscReal steps = (end - now) / longest;
  const PetscReal step =
      steps > 0 && steps < 1e15 ? (end - now) / ceil(RoundUp(steps)) : 1 / RoundUp(1 / longest);
  dynamics->step = dynamics->own_step = FsMarkDefault(step);
  PetscCall(TSSetTimeStep(dynamics->ts, dynamics->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `step` is the longest that the run will take. */
static PetscErrorCode WarnOfResonance(NLS nls, Vec psi, PetscReal step, PetscInt order)
{
  PetscFunctionBegin;
  const PetscReal energy = HighestEnergy(&nls->grid);
  const PetscScalar *array;
  PetscReal stiffness;
  PetscCall(VecGetArrayRead(psi, &array));
  PetscCall(MeasureStiffness(nls, (const PetscReal *)array, &stiffness));
  PetscCall(VecRestoreArrayRead(psi, &array));
  const PetscReal limit = StabilityLimit(energy, stiffness, order);
  nls->dynamics->resonant = (PetscBool)(step > limit);
  if (step <= limit) PetscFunctionReturn(PETSC_SUCCESS);
  /* The stiffness changes as the gas moves, so a limit that depends on it needs a margin. */
  const PetscReal safe = limit < PETSC_PI / energy ? 0.8 * limit : limit;
  const PetscReal digit = pow(10, floor(log10(safe)) - 2); /* print it rounded down */
  PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "resonance",
                   "the time step %g is resonant: on this grid and with this interaction the "
                   "splitting feeds the shortest waves; a safe step is %.3g or less",
                   nls->dynamics->step, digit * floor(safe / digit)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsChooseStep(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  PetscReal start, end, longest;
  PetscInt order;
  dynamics->resonant = PETSC_FALSE;
  if (dynamics->step == dynamics->own_step) {
    PetscCall(FindGoodStep(nls, psi, &longest));
    PetscCall(SetDefaultStep(nls, longest));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSGetTime(dynamics->ts, &start));
  PetscCall(TSGetMaxTime(dynamics->ts, &end));
  PetscCall(GetOrder(dynamics->ts, &order));
  if (order) PetscCall(WarnOfResonance(nls, psi, PetscMin(dynamics->step, end - start), order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsReviewStep(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  PetscReal step, longest;
  PetscCall(TSGetTimeStep(dynamics->ts, &step));
  if (step != dynamics->own_step) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindGoodStep(nls, psi, &longest));
  if (step > 1.5 * longest) PetscCall(SetDefaultStep(nls, longest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
