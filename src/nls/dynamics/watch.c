/* The checks on a run: its mass, its energy, its resolution, and collapse. */
#include "nls/dynamics/run.h"
#include "nls/model/health.h"

/* Steps between looks at the wave function, each of which costs about half a step, and between
   those that also take the energy and review a default step. */
enum { LOOK_INTERVAL = 20, THOROUGH_INTERVAL = 100 };

/* Relative changes that deserve a warning. */
static const PetscReal MASS_DRIFT = 1e-4, ENERGY_DRIFT = 2e-4;

PetscErrorCode FsGetStamp(const FsModel *model, Vec psi, FsStamp *stamp)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)psi, &stamp->vector));
  PetscCall(PetscObjectStateGet((PetscObject)psi, &stamp->vector_state));
  stamp->revision = model->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsEvaluateRun(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  FsStamp now;
  PetscCall(FsGetStamp(dynamics->model, psi, &now));
  if (dynamics->state.psi.values && FsSameStamp(now, dynamics->evaluated))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsStateSetUp(dynamics->model, 2, &dynamics->state));
  PetscCall(FsFieldRead(psi, dynamics->state.psi));
  PetscCall(FsStateEvaluate(&dynamics->state));
  dynamics->evaluated = now;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Compares the energy with that at the last change of the equation. */
static PetscErrorCode CheckEnergy(FsDynamics *dynamics, Vec psi, PetscReal mass)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  FsWatch *watch = &dynamics->watch;
  PetscCall(FsEvaluateRun(dynamics, psi));
  const PetscReal energy = dynamics->state.energy / mass, offset = model->traits.offset;
  const PetscReal magnitude = dynamics->state.magnitude / mass + 1e-3 * model->least_kinetic;
  if (!watch->has_energy) watch->energy = energy;
  watch->magnitude = watch->has_energy ? PetscMax(watch->magnitude, magnitude) : magnitude;
  watch->has_energy = PETSC_TRUE;
  if (fabs(energy - watch->energy) > ENERGY_DRIFT * watch->magnitude)
    PetscCall(FsWarn(dynamics->owner->comm, &dynamics->owner->warnings, "energy",
                     "the energy has drifted from %.9g to %.9g under a constant equation; the time "
                     "step %g is too long",
                     (watch->energy + offset) * mass, (energy + offset) * mass, dynamics->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMass(FsDynamics *dynamics, Vec psi, PetscReal *mass)
{
  PetscFunctionBegin;
  FsOwner *owner = dynamics->owner;
  FsWatch *watch = &dynamics->watch;
  PetscCall(VecNorm(psi, NORM_2, mass));
  *mass *= *mass * FsGridCellVolume(&dynamics->model->space->grid);
  if (watch->mass == 0) watch->mass = *mass;
  PetscCheck(watch->mass != 0, owner->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The wave function is zero everywhere");
  const PetscReal change = *mass / watch->mass - 1;
  if (!isfinite(*mass)) owner->reason = NLS_DIVERGED_NONFINITE;
  else if (change > 0.5) owner->reason = NLS_DIVERGED_UNSTABLE;
  else if (change < 0 && watch->decayed) watch->mass = *mass;
  else if (fabs(change) > MASS_DRIFT)
    PetscCall(FsWarn(owner->comm, &owner->warnings, "mass",
                     "the mass has changed by %.1e of itself; shorten the time step %g", change,
                     dynamics->step));
  watch->decayed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckHealth(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  FsWatch *watch = &dynamics->watch;
  FsField field;
  FsHealth health;
  PetscBool collapsed;
  PetscCall(FsFieldOpen(model->space, model->components, psi, FS_READ, &field));
  PetscCall(FsMeasureHealth(field, &health));
  watch->least_peak = PetscMin(watch->least_peak, health.peak);
  watch->most_mass = PetscMax(watch->most_mass, watch->mass);
  PetscCall(FsHasCollapsed(model, field, &health, watch->least_peak, &collapsed));
  PetscCall(FsFieldClose(psi, FS_READ, &field));
  if (collapsed) dynamics->owner->reason = NLS_DIVERGED_COLLAPSE;
  /* A resonant step fills the box and the spectrum with short waves, which no grid would cure. */
  if (collapsed || dynamics->resonant) PetscFunctionReturn(PETSC_SUCCESS);
  /* What is absorbed is meant to reach the faces, and its remains count for little. The steep
     fall of a wave in the layer widens its spectrum, which does no harm. */
  if (model->traits.absorbing) {
    health.worst.face = 0;
    health.worst.spectrum *= 0.1 * watch->mass / watch->most_mass;
  }
  PetscCall(FsWarnHealth(dynamics->owner, &health));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Look(FsDynamics *dynamics, Vec psi, PetscBool thorough)
{
  PetscFunctionBegin;
  const FsOwner *owner = dynamics->owner;
  PetscReal mass;
  PetscCall(CheckMass(dynamics, psi, &mass));
  if (owner->reason >= 0) PetscCall(CheckHealth(dynamics, psi));
  if (owner->reason >= 0 && thorough && !dynamics->model->decays)
    PetscCall(CheckEnergy(dynamics, psi, mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes note of the steps' own changes to ψ, and of any to the equation. */
static PetscErrorCode FollowSteps(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  FsWatch *watch = &dynamics->watch;
  if (watch->stamp.revision != dynamics->model->revision) watch->has_energy = PETSC_FALSE;
  if (dynamics->model->decays) watch->decayed = PETSC_TRUE;
  PetscCall(FsGetStamp(dynamics->model, psi, &watch->stamp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchChanges(FsDynamics *dynamics, Vec psi, PetscBool *changed)
{
  PetscFunctionBegin;
  FsWatch *watch = &dynamics->watch;
  const FsStamp before = watch->stamp;
  PetscCall(FollowSteps(dynamics, psi));
  *changed = (PetscBool)!FsSameStamp(before, watch->stamp);
  if (before.vector != watch->stamp.vector || before.vector_state != watch->stamp.vector_state) {
    watch->mass = 0;
    watch->has_energy = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchBegin(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  FsWatch *watch = &dynamics->watch;
  const PetscReal given = dynamics->step == dynamics->own_step ? 0 : dynamics->step;
  PetscBool changed;
  PetscCall(FsWatchChanges(dynamics, psi, &changed));
  if (watch->mass == 0 || watch->space_revision != dynamics->model->space->revision)
    *watch = (FsWatch){.stamp = watch->stamp,
                       .space_revision = dynamics->model->space->revision,
                       .least_peak = INFINITY,
                       .warned_step = watch->warned_step};
  if (given != watch->warned_step) {
    static const char *const topics[] = {"resonance", "energy", "mass", NULL};
    PetscCall(FsWarningsForget(&dynamics->owner->warnings, topics));
    watch->has_energy = PETSC_FALSE;
    watch->mass = 0;
  }
  watch->warned_step = given;
  watch->looked_at = dynamics->model->revision;
  dynamics->resonant = PETSC_FALSE;
  PetscCall(Look(dynamics, psi, (PetscBool)!watch->has_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchStep(FsDynamics *dynamics, Vec psi, PetscInt steps, PetscBool *review)
{
  PetscFunctionBegin;
  FsWatch *watch = &dynamics->watch;
  const PetscBool thorough = (PetscBool)(steps % THOROUGH_INTERVAL == 0);
  *review = PETSC_FALSE;
  PetscCall(FollowSteps(dynamics, psi));
  if (steps % LOOK_INTERVAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Look(dynamics, psi, thorough));
  const int changing = watch->looked_at != dynamics->model->revision;
  /* A given step needs a review only where the energy cannot show that it is too long. */
  if (dynamics->step == dynamics->own_step) *review = (PetscBool)(thorough || changing);
  else *review = (PetscBool)(thorough && (changing || dynamics->model->decays));
  watch->looked_at = dynamics->model->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchEnd(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  PetscBool changed;
  PetscCall(FsModelUpdate(dynamics->model));
  PetscCall(FsWatchChanges(dynamics, psi, &changed));
  PetscCall(Look(dynamics, psi, dynamics->watch.has_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
