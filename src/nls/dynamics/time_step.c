/* The default time step, and the longest stable one.

   Stability. In a gas of stiffness s = n ∂W/∂n, Strang's splitting pumps a wave of kinetic energy ε
   once ετ + 2 atan(sτ) passes π. The splitting of order 4 does so once the wave's own frequency,
   √(ε² + 2εs), turns it by π in a step. Both limits are taken for the shortest wave on the grid.

   Accuracy. A splitting is exact if the linear terms T and the mean field W commute, so the rate
   that a step must resolve is √‖[T, W]ψ‖. PETSc's own types must follow the phase of ψ too. */
#include "nls/dynamics/run.h"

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
  PetscReal commutator, phase; /* √‖[T, W]ψ‖ and ‖Hψ‖, for ψ of unit norm */
  PetscReal decay;             /* the mean of Γ over the density */
  PetscReal local;             /* the largest |W| + Γ at any node */
} Rates;

/* Gives every other node the opposite sign. */
static void Alternate(FsField field)
{
  const FsBox *box = &field.space->grid.owned;
  PetscReal *value = field.values;
  for (PetscInt k = box->start[2]; k < box->start[2] + box->count[2]; k++)
    for (PetscInt j = box->start[1]; j < box->start[1] + box->count[1]; j++)
      for (PetscInt i = box->start[0]; i < box->start[0] + box->count[0]; i++)
        *value++ *= (i + j + k) % 2 ? -1 : 1;
}

/* The largest response of the mean field to the shortest wave in a component's density, summed
   over the components. */
static PetscErrorCode MeasureStiffness(const FsState *state, PetscReal *stiffness)
{
  PetscFunctionBegin;
  FsField fields[2];
  PetscCall(FsFieldsGet(state->potential, 2, fields));
  *stiffness = 0;
  for (PetscInt j = 0; j < state->psi.components; j++) {
    const FsField psi = FsFieldComponent(state->psi, j), ripple = FsFieldComponent(fields[0], j);
    PetscReal square;
    FsFieldZero(fields[0]);
    FsFieldOverlap(1, psi, psi, ripple);
    Alternate(ripple);
    PetscCall(FsStateResponse(state, fields[0], fields[1]));
    PetscCall(FsFieldPeak(fields[1], &square));
    *stiffness += sqrt(square);
  }
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives Σ Γn, and the largest |W| + Γ, over this rank's nodes. */
static void SumLocalRates(const FsState *state, PetscReal *decay, PetscReal *most)
{
  const FsModel *model = state->model;
  *decay = *most = 0;
  for (size_t first = 0; first < model->space->nodes; first += FS_BLOCK) {
    FsBlockValues density, rate;
    FsBlock block;
    FsBlockBegin(state->psi, first, density, &block);
    for (PetscInt j = 0; j < model->components; j++) block.rate[j] = rate[j];
    FsModelDecay(model, &block);
    for (PetscInt j = 0; j < model->components; j++) {
      const PetscReal *mean = FsFieldComponent(state->potential, j).values + first;
      for (size_t i = 0; i < block.count; i++) {
        *decay += rate[j][i] * density[j][i];
        *most = PetscMax(*most, fabs(mean[i] + model->traits.offset) + rate[j][i]);
      }
    }
  }
}

static PetscErrorCode MeasureRates(const FsState *state, Rates *rates)
{
  PetscFunctionBegin;
  const FsModel *model = state->model;
  PetscReal mass = 0, square;
  FsField fields[2];
  for (PetscInt j = 0; j < model->components; j++) mass += state->mass[j];
  PetscCall(FsFieldsGet(state->psi, 2, fields));
  FsFieldTimesReal(state->potential, state->psi, fields[0]);
  PetscCall(FsModelApplyLinear(model, fields[0], fields[1]));
  FsFieldCombine(1, fields[0], 1, state->linear, fields[0]);
  FsFieldCombine(1, fields[0], model->traits.offset, state->psi, fields[0]);
  PetscCall(FsFieldDot(fields[0], fields[0], &square));
  rates->phase = sqrt(square / mass);
  FsFieldTimesReal(state->potential, state->linear, fields[0]);
  FsFieldCombine(1, fields[1], -1, fields[0], fields[0]);
  PetscCall(FsFieldDot(fields[0], fields[0], &square));
  rates->commutator = pow(square / mass, 0.25);
  PetscCall(FsFieldsRestore(2, fields));
  SumLocalRates(state, &rates->decay, &rates->local);
  PetscCall(FsSpaceIntegrate(model->space, 1, &rates->decay));
  rates->decay /= mass;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &rates->local, 1, MPIU_REAL, MPI_MAX, model->space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A bound on |ΩL_z|. */
static PetscReal FastestTurn(const FsModel *model)
{
  const FsGrid *grid = &model->space->grid;
  PetscReal most = 0;
  for (PetscInt a = 0; a < 2; a++)
    most += (fabs(grid->center[a]) + 0.5 * FsSpaceLength(model->space, a)) * PETSC_PI /
            grid->spacing[1 - a];
  return fabs(model->traits.angular_velocity) * most;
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
static PetscErrorCode FindGoodStep(FsDynamics *dynamics, Vec psi, PetscReal *step)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  PetscReal stiffness;
  PetscInt order;
  Rates rates;
  PetscCall(GetOrder(dynamics->ts, &order));
  PetscCall(FsEvaluateRun(dynamics, psi));
  PetscCall(MeasureStiffness(&dynamics->state, &stiffness));
  PetscCall(MeasureRates(&dynamics->state, &rates));
  const PetscReal limit = StabilityLimit(model->most_kinetic, stiffness, 2);
  const PetscReal fastest = model->most_kinetic + FastestTurn(model) + rates.local + stiffness;
  *step = fmin(0.5 * limit, COMMUTATOR_TURN / rates.commutator);
  *step = fmin(*step, PHASE_TURN / (rates.decay + fabs(model->traits.angular_velocity)));
  if (!order) *step = fmin(*step, fmin(PHASE_TURN / rates.phase, 1 / fastest));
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
static PetscErrorCode SetDefaultStep(FsDynamics *dynamics, PetscReal longest)
{
  PetscFunctionBegin;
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
static PetscErrorCode WarnOfResonance(FsDynamics *dynamics, Vec psi, PetscReal step, PetscInt order)
{
  PetscFunctionBegin;
  const PetscReal energy = dynamics->model->most_kinetic;
  PetscReal stiffness;
  PetscCall(FsEvaluateRun(dynamics, psi));
  PetscCall(MeasureStiffness(&dynamics->state, &stiffness));
  const PetscReal limit = StabilityLimit(energy, stiffness, order);
  if (step <= limit) PetscFunctionReturn(PETSC_SUCCESS);
  dynamics->resonant = PETSC_TRUE;
  /* The stiffness changes as the gas moves, so a limit that depends on it needs a margin. */
  const PetscReal safe = limit < PETSC_PI / energy ? 0.8 * limit : limit;
  const PetscReal digit = pow(10, floor(log10(safe)) - 2); /* print it rounded down */
  PetscCall(FsWarn(dynamics->owner->comm, &dynamics->owner->warnings, "resonance",
                   "the time step %g is resonant: on this grid and with this interaction the "
                   "splitting feeds the shortest waves; a safe step is %.3g or less",
                   dynamics->step, digit * floor(safe / digit)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsChooseStep(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  PetscReal start, end, longest;
  PetscInt order;

  if (dynamics->step == dynamics->own_step) {
    PetscCall(FindGoodStep(dynamics, psi, &longest));
    PetscCall(SetDefaultStep(dynamics, longest));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(TSGetTime(dynamics->ts, &start));
  PetscCall(TSGetMaxTime(dynamics->ts, &end));
  PetscCall(GetOrder(dynamics->ts, &order));
  if (order)
    PetscCall(WarnOfResonance(dynamics, psi, PetscMin(dynamics->step, end - start), order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsReviewStep(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  PetscReal step, longest;
  PetscCall(TSGetTimeStep(dynamics->ts, &step));
  if (dynamics->step != dynamics->own_step) PetscCall(FsChooseStep(dynamics, psi));
  if (step != dynamics->own_step) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindGoodStep(dynamics, psi, &longest));
  if (step > 1.5 * longest) PetscCall(SetDefaultStep(dynamics, longest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
