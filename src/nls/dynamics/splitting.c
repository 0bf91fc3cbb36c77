/* Kicks by the mean field, between drifts by the linear terms. Time passes during the drifts.

   Order 2 is Strang's scheme; order 4 is the six-stage scheme of Blanes and Moan, "Practical
   symplectic partitioned Runge–Kutta and Runge–Kutta–Nyström methods". The last kick of a step and
   the first of the next share one product and one pass, which writes both the solution and the next
   step's start. A stage thus costs one operator product and one complex transform pair.

   With decay the density changes during a kick. For order 4 the kick then follows the decay and
   sums the mean field by Simpson's rule; for order 2 the decay merely lies between kick and drift.
 */
#include "nls/dynamics/splitting.h"

#include <petsc/private/tsimpl.h>

/* Stage j is kick[j], then drift[j]; kick[0] ends the step too. */
typedef struct {
  PetscInt order, stages;
  PetscReal kick[FS_MOST_STAGES], drift[FS_MOST_STAGES];
} Scheme;

#define K0 0.0792036964311957
#define K1 0.353172906049774
#define K2 (-0.0420650803577195)
#define D0 0.209515106613362
#define D1 (-0.143851773179818)
static const Scheme STRANG = {2, 1, {0.5}, {1}};
static const Scheme BLANES_MOAN = {4,
                                   6,
                                   {K0, K1, K2, 1 - 2 * (K0 + K1 + K2), K2, K1},
                                   {D0, D1, 0.5 - D0 - D1, 0.5 - D0 - D1, D1, D0}};

/* A step under way. */
typedef struct {
  FsSplitting *splitting;
  FsModel *model;
  const Scheme *scheme;
  TS ts;
} Step;

static const FsField NONE = {0};

PetscInt FsSplittingStages(PetscInt order)
{
  return order == 2 ? STRANG.stages : BLANES_MOAN.stages;
}

PetscErrorCode FsSplittingReset(FsSplitting *splitting)
{
  PetscFunctionBegin;
  PetscCall(FsFree(&splitting->ahead.values));
  for (int i = 0; i < FS_MOST_STAGES; i++) PetscCall(FsDriftTableDestroy(&splitting->drift[i]));
  PetscCall(FsTurnerDestroy(&splitting->turner));
  *splitting = (FsSplitting){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings the equation to a time, through the caller's function for TSSetPreStage(). */
static PetscErrorCode MoveTo(const Step *step, PetscReal time)
{
  PetscFunctionBegin;
  PetscCall(TSPreStage(step->ts, time));
  PetscCall(FsModelUpdate(step->model));
  PetscCheck(step->model->components == step->splitting->ahead.components, step->model->space->comm,
             PETSC_ERR_ARG_WRONGSTATE, "The number of components must not change during a step");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The part of a kick of length τ that is next to the ends of the step. */
static PetscReal OuterKick(const Step *step, PetscReal tau)
{
  return step->model->decays && step->scheme->order == 4 ? tau / 6 : tau;
}

/* The rest of that kick, which follows the outer part or else, if it is `closing`, comes before. */
static PetscErrorCode InnerKick(const Step *step, PetscReal tau, PetscBool closing, FsField psi)
{
  PetscFunctionBegin;
  const FsModel *model = step->model;
  if (!model->decays) PetscFunctionReturn(PETSC_SUCCESS);
  if (step->scheme->order == 2) {
    FsDecay(model, tau, psi);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (closing) PetscCall(FsKick(model, tau / 6, psi, psi, NONE));
  FsDecay(model, tau / 2, psi);
  PetscCall(FsKick(model, 2 * tau / 3, psi, psi, NONE));
  FsDecay(model, tau / 2, psi);
  if (!closing) PetscCall(FsKick(model, tau / 6, psi, psi, NONE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The linear terms' coefficients: each 1/m_j, and then Ω. */
static void ReadLinear(const FsModel *model, PetscReal values[])
{
  for (PetscInt j = 0; j < model->components; j++) values[j] = 1 / model->traits.mass[j];
  values[model->components] = model->traits.angular_velocity;
}

/* Takes the equation from `time` to `time` + τ, and integrates the linear terms' coefficients on
   the way: by Simpson's rule, if they change. The terms commute, so nothing else is needed. */
static PetscErrorCode PassTime(const Step *step, PetscReal time, PetscReal tau,
                               PetscReal integral[])
{
  PetscFunctionBegin;
  const PetscInt count = step->model->components + 1;
  PetscReal first[FS_MAX_COMPONENTS + 1] = {0}, last[FS_MAX_COMPONENTS + 1] = {0};
  int changes = 0;
  ReadLinear(step->model, first);
  PetscCall(MoveTo(step, time + tau));
  ReadLinear(step->model, last);
  for (PetscInt i = 0; i < count; i++) changes |= first[i] != last[i];
  if (changes) PetscCall(MoveTo(step, time + 0.5 * tau));
  ReadLinear(step->model, integral);
  if (changes) PetscCall(MoveTo(step, time + tau));
  for (PetscInt i = 0; i < count; i++)
    integral[i] = tau * (integral[i] + (first[i] + last[i] - 2 * integral[i]) / 6);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From `ahead` into `out`. */
static PetscErrorCode Drift(const Step *step, PetscInt stage, const PetscReal integral[],
                            FsField out)
{
  PetscFunctionBegin;
  FsSplitting *splitting = step->splitting;
  const PetscReal angle = integral[out.components];
  PetscCall(FsDrift(&splitting->drift[stage], integral, splitting->ahead, out));
  if (angle != 0) PetscCall(FsTurn(&splitting->turner, angle, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Calls the caller's function for TSSetPostStage(), with the stage's values at every index. */
static PetscErrorCode ShowStage(TS ts, PetscReal time, PetscInt stage, Vec values)
{
  Vec stages[FS_MOST_STAGES];
  for (int i = 0; i < FS_MOST_STAGES; i++) stages[i] = values;
  return TSPostStage(ts, time, stage, stages);
}

static PetscErrorCode InnerStage(const Step *step, PetscInt stage, PetscReal time,
                                 const PetscReal integral[])
{
  PetscFunctionBegin;
  const FsField ahead = step->splitting->ahead;
  const PetscReal tau = step->scheme->kick[stage + 1] * step->ts->time_step;
  PetscCall(Drift(step, stage, integral, ahead));
  PetscCall(FsKick(step->model, OuterKick(step, tau), ahead, ahead, NONE));
  PetscCall(InnerKick(step, tau, PETSC_FALSE, ahead));
  if (!step->ts->poststage) PetscFunctionReturn(PETSC_SUCCESS);
  Vec values;
  PetscCall(VecDuplicate(step->ts->vec_sol, &values));
  PetscCall(FsFieldWrite(ahead, values));
  PetscCall(ShowStage(step->ts, time, stage, values));
  PetscCall(FsFieldRead(values, ahead));
  PetscCall(VecDestroy(&values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LastStage(const Step *step, PetscReal time, const PetscReal integral[])
{
  PetscFunctionBegin;
  FsSplitting *splitting = step->splitting;
  const FsModel *model = step->model;
  const PetscInt stage = step->scheme->stages - 1;
  const PetscReal tau = step->scheme->kick[0] * step->ts->time_step;
  const Vec solution = step->ts->vec_sol;
  FsField psi;
  splitting->ahead_kick = OuterKick(step, tau);
  PetscCall(FsFieldOpen(model->space, model->components, solution, FS_WRITE, &psi));
  PetscCall(Drift(step, stage, integral, psi));
  PetscCall(InnerKick(step, tau, PETSC_TRUE, psi));
  PetscCall(FsKick(model, splitting->ahead_kick, psi, psi, splitting->ahead));
  PetscCall(FsFieldClose(solution, FS_WRITE, &psi));
  PetscCall(FsGetStamp(model, solution, &splitting->origin));
  PetscCall(ShowStage(step->ts, time, stage, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first kick, into `ahead`. The last step has made its outer part, if nothing has changed. */
static PetscErrorCode Begin(const Step *step)
{
  PetscFunctionBegin;
  FsSplitting *splitting = step->splitting;
  FsModel *model = step->model;
  const TS ts = step->ts;
  const PetscReal tau = step->scheme->kick[0] * ts->time_step;
  FsStamp now;
  if (!splitting->ahead.values || ts->ptime != splitting->time)
    PetscCall(TSPreStage(ts, ts->ptime));
  PetscCall(FsModelUpdate(model));
  if (splitting->ahead.components != model->components ||
      splitting->space_revision != model->space->revision) {
    PetscCall(FsCheckWave(model, ts->vec_sol));
    PetscCall(FsSplittingReset(splitting));
    splitting->space_revision = model->space->revision;
    splitting->ahead = (FsField){model->space, model->components, 2, NULL};
    PetscCall(FsAllocate(FsFieldSize(splitting->ahead), &splitting->ahead.values));
  }
  PetscCall(FsGetStamp(model, ts->vec_sol, &now));
  if (!FsSameStamp(now, splitting->origin) || OuterKick(step, tau) != splitting->ahead_kick) {
    PetscCall(FsFieldRead(ts->vec_sol, splitting->ahead));
    PetscCall(FsKick(model, OuterKick(step, tau), splitting->ahead, splitting->ahead, NONE));
  }
  splitting->ahead_kick = NAN; /* `ahead` moves on, and is of no use if the step fails */
  PetscCall(InnerKick(step, tau, PETSC_FALSE, splitting->ahead));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSplittingStep(FsSplitting *splitting, FsModel *model, PetscInt order, TS ts)
{
  PetscFunctionBegin;
  const Step step = {splitting, model, order == 2 ? &STRANG : &BLANES_MOAN, ts};
  PetscReal time = ts->ptime;
  PetscCall(Begin(&step));
  for (PetscInt stage = 0; stage < step.scheme->stages; stage++) {
    const PetscReal tau = step.scheme->drift[stage] * ts->time_step;
    PetscReal integral[FS_MAX_COMPONENTS + 1] = {0};
    PetscCall(PassTime(&step, time, tau, integral));
    time += tau;
    if (stage + 1 < step.scheme->stages) PetscCall(InnerStage(&step, stage, time, integral));
    else PetscCall(LastStage(&step, time, integral));
  }
  splitting->time = ts->ptime + ts->time_step;
  PetscFunctionReturn(PETSC_SUCCESS);
}
