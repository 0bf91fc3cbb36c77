/* The checks on a run: its mass, its energy, its resolution, and collapse. */
#include "nls/dynamics/dynamics.h"

#include <string.h>

/* Steps between looks at the wave function, each of which costs about half a step, and between
   those that also take the energy and review a default step. */
enum { LOOK_INTERVAL = 20, THOROUGH_INTERVAL = 100 };

/* Relative changes that deserve a warning. */
static const PetscReal MASS_DRIFT = 1e-4, ENERGY_DRIFT = 3e-4;

/* A state one cell wide has 0.7 of its kinetic energy in the highest third of the wavenumbers, and
   a flat spectrum. */
static const PetscReal SPIKE_SHARE = 0.25, FLAT_SPECTRUM = 0.2;

/* A spectrum that has fallen by this much at the grid's limit belongs to a resolved state. */
static const PetscReal RESOLVED = 1e-4;

PetscErrorCode FsGetStamp(NLS nls, Vec psi, FsStamp *stamp)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectGetId((PetscObject)psi, &stamp->vector));
  PetscCall(PetscObjectStateGet((PetscObject)psi, &stamp->vector_state));
  PetscCall(PetscObjectStateGet((PetscObject)nls, &stamp->model_state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureDensity(NLS nls, Vec psi, PetscReal *mass, PetscReal *peak)
{
  PetscFunctionBegin;
  const PetscScalar *array;
  PetscReal sum = 0, most = 0;
  PetscCall(VecGetArrayRead(psi, &array));
  const PetscReal *z = (const PetscReal *)array;
  FS_NODE_LOOP(nls, reduction(+ : sum) reduction(max : most))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal density = z[2 * i] * z[2 * i] + z[2 * i + 1] * z[2 * i + 1];
    sum += density;
    most = PetscMax(most, density);
  }
  PetscCall(VecRestoreArrayRead(psi, &array));
  *mass = sum;
  *peak = most;
  PetscCall(FsNLSIntegrate(nls, 1, mass));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, peak, 1, MPIU_REAL, MPI_MAX, FsNLSComm(nls)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each thread and axis, Σ k²|ψ̂|² over the lower two thirds of the wavenumbers and the rest. */
typedef struct {
  const FsGrid *grid;
  PetscReal (*sums)[16];
} Bands;

static void SumBands(const FsLine *line, void *context)
{
  const Bands *bands = context;
  const PetscInt last = bands->grid->dim - 1, *size = bands->grid->size;
  PetscReal *sums = bands->sums[line->thread], total = 0;
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal power = PetscSqr(line->values[2 * i]) + PetscSqr(line->values[2 * i + 1]);
    total += power;
    sums[2 * last + (3 * line->line_mode[i] > size[last])] += PetscSqr(line->line_k[i]) * power;
  }
  for (PetscInt a = 0; a < last; a++)
    sums[2 * a + (3 * line->mode[a] > size[a])] += PetscSqr(line->k[a]) * total;
}

/* Σ k²|ψ̂|² over the short waves of all axes, and their share of that sum on one axis. */
static PetscErrorCode MeasureShortWaves(NLS nls, const PetscReal psi[], PetscInt axis,
                                        PetscReal *short_waves, PetscReal *share)
{
  PetscFunctionBegin;
  Bands bands = {.grid = &nls->grid};
  PetscReal sums[6] = {0};
  PetscCall(PetscCalloc1(nls->tuning.threads, &bands.sums));
  PetscCall(FsNLSTransform(nls, FS_FIELD_COMPLEX, SumBands, &bands, psi, NULL));
  for (PetscInt thread = 0; thread < nls->tuning.threads; thread++)
    for (int i = 0; i < 6; i++) sums[i] += bands.sums[thread][i];
  PetscCall(PetscFree(bands.sums));
  PetscCall(FsNLSIntegrate(nls, 6, sums));
  *short_waves = sums[1] + sums[3] + sums[5];
  *share = sums[2 * axis + 1] / (sums[2 * axis] + sums[2 * axis + 1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the core of a cloud collapses, and the rest still gives the spectrum a tall peak. The core
   shows in the kinetic energy, much of which then lies in the shortest waves. Noise and fast motion
   put it there too, so the peak density and that energy must both have doubled during the run. */
static PetscErrorCode CheckCollapse(NLS nls, const PetscReal psi[], const FsResolution *found,
                                    PetscReal peak)
{
  PetscFunctionBegin;
  FsWatch *watch = &nls->dynamics->watch;
  PetscReal short_waves = 0, share = 0;
  PetscBool convex;
  PetscCall(FsNLSIsConvex(nls, &convex));
  if (found->spectrum > RESOLVED && (!convex || isinf(watch->short_waves)))
    PetscCall(MeasureShortWaves(nls, psi, found->spectrum_axis, &short_waves, &share));
  if (!convex && peak > 2 * watch->peak && short_waves > 2 * watch->short_waves &&
      (share > SPIKE_SHARE || found->spectrum > FLAT_SPECTRUM))
    nls->reason = NLS_DIVERGED_COLLAPSE;
  watch->peak = PetscMin(watch->peak, peak);
  if (isinf(watch->short_waves)) watch->short_waves = short_waves;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Compares the energy with that at the last change of the equation. The yardstick leaves V out, so
   that a constant in it makes no difference. */
static PetscErrorCode CheckEnergy(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsWatch *watch = &nls->dynamics->watch;
  const FsGrid *grid = &nls->grid;
  NLSObservables o;
  PetscCall(NLSComputeObservables(nls, psi, &o));
  const PetscReal energy = o.energy / o.mass;
  PetscReal size = (o.kinetic + fabs(o.contact) + fabs(o.nonlocal) + fabs(o.lhy)) / o.mass;
  size += 1e-9 * fabs(energy) + 1 / PetscSqr(grid->size[0] * grid->spacing[0]);
  if (!watch->has_energy) watch->energy = energy;
  watch->size = watch->has_energy ? PetscMax(watch->size, size) : size;
  watch->has_energy = PETSC_TRUE;
  if (fabs(energy - watch->energy) > ENERGY_DRIFT * watch->size)
    PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "energy",
                     "the energy has drifted from %.9g to %.9g under a constant equation; the time "
                     "step %g is too long",
                     watch->energy * o.mass, o.energy, nls->dynamics->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Look(NLS nls, Vec psi, PetscBool thorough)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  FsWatch *watch = &dynamics->watch;
  PetscReal mass, peak;
  PetscCall(MeasureDensity(nls, psi, &mass, &peak));
  PetscCheck(mass != 0, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The wave function is zero everywhere");
  if (watch->mass == 0) watch->mass = mass;
  const PetscReal change = mass / watch->mass - 1;
  if (!isfinite(mass)) nls->reason = NLS_DIVERGED_NONFINITE;
  else if (change > 0.5) nls->reason = NLS_DIVERGED_UNSTABLE;
  if (nls->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (fabs(change) > MASS_DRIFT)
    PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "mass",
                     "the mass has changed by %.1e of itself; shorten the time step %g", change,
                     dynamics->step));

  const PetscScalar *array;
  FsResolution found;
  PetscCall(VecGetArrayRead(psi, &array));
  PetscCall(FsNLSMeasure(nls, FS_FIELD_COMPLEX, (const PetscReal *)array, &found));
  PetscCall(CheckCollapse(nls, (const PetscReal *)array, &found, peak));
  PetscCall(VecRestoreArrayRead(psi, &array));
  if (nls->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (thorough) PetscCall(CheckEnergy(nls, psi));
  /* A resonant step fills the box and the spectrum with short waves, which no grid would cure. */
  if (!dynamics->resonant) PetscCall(FsNLSWarnResolution(nls, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops the warnings about an earlier step, which would keep those about this one from printing. */
static PetscErrorCode ForgetEarlierStep(FsWarnings *warnings)
{
  PetscFunctionBegin;
  PetscInt kept = 0;
  for (PetscInt i = 0; i < warnings->count; i++) {
    const char *topic = warnings->topic[i];
    if (!strcmp(topic, "resonance") || !strcmp(topic, "energy") || !strcmp(topic, "mass")) {
      PetscCall(PetscFree(warnings->text[i]));
    } else {
      warnings->topic[kept] = topic;
      warnings->text[kept++] = warnings->text[i];
    }
  }
  warnings->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchChanges(NLS nls, Vec psi, PetscBool *changed)
{
  PetscFunctionBegin;
  FsWatch *watch = &nls->dynamics->watch;
  FsStamp now;
  PetscCall(FsGetStamp(nls, psi, &now));
  const PetscBool new_state = (PetscBool)(now.vector != watch->stamp.vector ||
                                          now.vector_state != watch->stamp.vector_state);
  *changed = (PetscBool)(new_state || now.model_state != watch->stamp.model_state);
  if (new_state) watch->mass = 0;
  if (*changed) watch->has_energy = PETSC_FALSE;
  watch->stamp = now;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchBegin(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  FsWatch *watch = &dynamics->watch;
  PetscBool changed;
  PetscCall(FsWatchChanges(nls, psi, &changed));
  if (watch->mass == 0) watch->peak = watch->short_waves = INFINITY;
  const PetscReal given = dynamics->step == dynamics->own_step ? 0 : dynamics->step;
  if (given != watch->warned_step) {
    PetscCall(ForgetEarlierStep(&nls->warnings));
    watch->has_energy = PETSC_FALSE;
    watch->mass = 0;
  }
  watch->warned_step = given;
  dynamics->resonant = PETSC_FALSE;
  PetscCall(Look(nls, psi, (PetscBool)!watch->has_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes note of a change of the equation within the steps, as a callback for the stages makes. */
static PetscErrorCode FollowSteps(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsWatch *watch = &nls->dynamics->watch;
  const PetscObjectState before = watch->stamp.model_state;
  PetscCall(FsGetStamp(nls, psi, &watch->stamp));
  if (watch->stamp.model_state != before) watch->has_energy = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchStep(NLS nls, Vec psi, PetscInt steps)
{
  PetscFunctionBegin;
  const PetscBool thorough = (PetscBool)(steps % THOROUGH_INTERVAL == 0);
  PetscCall(FollowSteps(nls, psi));
  if (steps % LOOK_INTERVAL) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscBool changing = (PetscBool)!nls->dynamics->watch.has_energy;
  PetscCall(Look(nls, psi, thorough));
  if (nls->reason >= 0 && (thorough || changing)) PetscCall(FsReviewStep(nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWatchEnd(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  PetscCall(NLSSetUp(nls));
  PetscCall(FollowSteps(nls, psi));
  PetscCall(Look(nls, psi, nls->dynamics->watch.has_energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}
