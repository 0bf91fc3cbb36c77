/* freespace-nls: the results, in files and on the screen. */
#include "programs/json.h"
#include "programs/nls_run.h"

/* A ground state is written as real values, and a state in real time as complex ones. */
PetscErrorCode FsNLSRunWriteState(const FsNLSRun *run)
{
  PetscFunctionBegin;
  if (!run->output[0]) PetscFunctionReturn(PETSC_SUCCESS);
  const FsHeader header = FsNLSRunHeader(run, run->evolve ? FS_COMPLEX_VALUES : FS_REAL_VALUES);
  DM da;
  Vec real = NULL;
  if (!run->evolve && !PetscDefined(USE_COMPLEX)) {
    PetscCall(NLSGetDM(run->nls, &da));
    PetscCall(DMCreateGlobalVector(da, &real));
    PetscCall(VecStrideGather(run->psi, 0, real, INSERT_VALUES));
  }
  PetscCall(FsWriteField(run->output, &header, real ? real : run->psi));
  PetscCall(VecDestroy(&real));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunWriteModes(const FsNLSRun *run)
{
  PetscFunctionBegin;
  if (!run->modes_output[0]) PetscFunctionReturn(PETSC_SUCCESS);
  const FsHeader header = FsNLSRunModesHeader(run);
  DM da, wide;
  Vec u, v, all;
  PetscCall(NLSGetDM(run->nls, &da));
  PetscCall(DMDACreateCompatibleDMDA(da, header.values, &wide));
  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(DMCreateGlobalVector(da, &v));
  PetscCall(DMCreateGlobalVector(wide, &all));
  for (PetscInt i = 0; i < run->modes; i++) {
    PetscCall(NLSGetMode(run->nls, i, NULL, u, v));
    PetscCall(VecStrideScatter(u, 2 * i, all, INSERT_VALUES));
    PetscCall(VecStrideScatter(v, 2 * i + 1, all, INSERT_VALUES));
  }
  PetscCall(FsWriteField(run->modes_output, &header, all));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&v));
  PetscCall(VecDestroy(&all));
  PetscCall(DMDestroy(&wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *key;
  PetscInt count; /* 0 for a number, else the length of a list */
  const PetscReal *values;
} Entry;

enum { MOST_ENTRIES = 16 };

static PetscInt ListResults(const FsNLSRun *run, Entry entries[MOST_ENTRIES])
{
  const NLSObservables *o = &run->observables;
  const Entry always[] = {{"residual", 0, &o->residual},
                          {"mu", 0, &o->mu},
                          {"energy", 0, &o->energy},
                          {"kinetic", 0, &o->kinetic},
                          {"trap", 0, &o->trap},
                          {"contact", 0, &o->contact},
                          {"nonlocal", 0, &o->nonlocal},
                          {"lhy", 0, &o->lhy},
                          {"virial", 0, &o->virial},
                          {"mass", 0, &o->mass},
                          {"center", run->grid.dim, o->center},
                          {"rms", run->grid.dim, o->rms}};
  PetscInt count = 0;
  if (run->evolve) entries[count++] = (Entry){"time", 0, &run->time};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(always); i++) entries[count++] = always[i];
  if (run->frequencies) entries[count++] = (Entry){"modes", run->modes, run->frequencies};
  return count;
}

static PetscErrorCode WriteWarnings(const FsNLSRun *run, FsJson *json)
{
  PetscFunctionBegin;
  Mat convolution;
  const char *const *lists[2], *all[2 * FS_MAX_WARNINGS];
  PetscInt counts[2], total = 0;
  PetscCall(NLSGetOperator(run->nls, &convolution));
  PetscCall(MatFreeSpaceGetWarnings(convolution, &counts[0], &lists[0]));
  PetscCall(NLSGetWarnings(run->nls, &counts[1], &lists[1]));
  for (int list = 0; list < 2; list++)
    for (PetscInt i = 0; i < counts[list]; i++) all[total++] = lists[list][i];
  FsJsonWarnings(json, total, all);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteJson(const FsNLSRun *run)
{
  PetscFunctionBegin;
  FsJson json;
  Entry entries[MOST_ENTRIES];
  const PetscInt count = ListResults(run, entries);
  PetscCall(FsJsonOpen(PETSC_COMM_WORLD, run->json, &json));
  FsJsonBool(&json, "converged", (PetscBool)(run->reason > 0));
  FsJsonText(&json, "reason", NLSConvergedReasons[run->reason]);
  FsJsonInt(&json, "iterations", run->iterations);
  if (run->evolve) FsJsonInt(&json, "steps", run->steps);
  for (const Entry *entry = entries; entry < entries + count; entry++) {
    if (entry->count) FsJsonReals(&json, entry->key, entry->count, entry->values);
    else FsJsonReal(&json, entry->key, *entry->values);
  }
  PetscCall(WriteWarnings(run, &json));
  PetscCall(FsJsonCommit(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  Entry entries[MOST_ENTRIES];
  const PetscInt count = ListResults(run, entries);
  PetscCall(PetscPrintf(comm, "%-11s%" PetscInt_FMT "\n", run->evolve ? "steps" : "iterations",
                        run->evolve ? run->steps : run->iterations));
  for (const Entry *entry = entries; entry < entries + count; entry++) {
    PetscCall(PetscPrintf(comm, "%-10s", entry->key));
    for (PetscInt i = 0; i < PetscMax(entry->count, 1); i++)
      PetscCall(PetscPrintf(comm, " %.10g", entry->values[i]));
    PetscCall(PetscPrintf(comm, "\n"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Explain(NLSConvergedReason reason)
{
  switch (reason) {
  case NLS_DIVERGED_ITS:
    return "the iteration limit was reached before convergence; raise -nls_max_it";
  case NLS_DIVERGED_STALLED:
    return "the residual stopped falling before convergence; if it is near round-off, raise "
           "-nls_tol";
  case NLS_DIVERGED_NONFINITE:
    return "non-finite values (NaN or infinity) arose; check the sizes of the parameters and steps";
  case NLS_DIVERGED_COLLAPSE:
    return "the state collapsed onto the grid. The attraction is too strong for a stable state, or "
           "the state is too narrow for this spacing";
  case NLS_DIVERGED_EXCITED:
    return "every stationary state found was an excited one; try a first guess with -initial";
  case NLS_DIVERGED_UNSTABLE:
    return "the time stepping is unstable; shorten -ts_dt";
  default:
    return "the inner TS, SNES or EPS stopped before convergence; its monitor and its "
           "converged_reason option say why";
  }
}

/* Where large energies cancel, as in a droplet, a state that looks resolved may not be. */
static PetscErrorCode CheckVirial(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const NLSObservables *o = &run->observables;
  PetscInt warnings;
  PetscCall(NLSGetWarnings(run->nls, &warnings, NULL));
  if (!warnings && !run->evolve && !run->potential[0] &&
      fabs(o->virial) > 1e-3 * o->kinetic + 100 * o->residual)
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "virial",
                     "the state may be unresolved: it misses the virial identity by %.1e of its "
                     "kinetic energy; refine the grid",
                     fabs(o->virial) / o->kinetic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunReport(const FsNLSRun *run)
{
  PetscFunctionBegin;
  if (run->reason > 0) PetscCall(CheckVirial(run));
  if (run->reason > 0) PetscCall(FsWarnUnusedOptions());
  if (run->json[0]) PetscCall(WriteJson(run));
  if (run->reason > 0) PetscCall(Print(run));
  char when[96];
  if (run->steps) snprintf(when, sizeof(when), "at time %g", run->time);
  else
    snprintf(when, sizeof(when), "after %" PetscInt_FMT " iterations, with a residual of %.1e",
             run->iterations, run->observables.residual);
  PetscCheck(run->reason > 0, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s %s: %s",
             NLSConvergedReasons[run->reason], when, Explain(run->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}
