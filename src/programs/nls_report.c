/* freespace-nls: the results, on the screen and in the JSON file. */
#include "programs/json.h"
#include "programs/nls_run.h"

#include <stdbool.h>

typedef struct {
  const char *key;
  PetscInt count; /* 0 for a number, else the length of a list */
  const PetscReal *values;
  bool trivial; /* left off the screen */
} Entry;

enum { MOST_ENTRIES = 24 };

typedef struct {
  PetscInt count;
  Entry entries[MOST_ENTRIES];
  PetscReal kohn_error;
} Results;

static void Add(Results *results, const char key[], PetscInt count, const PetscReal values[],
                bool trivial)
{
  results->entries[results->count++] = (Entry){key, count, values, trivial};
}

static PetscErrorCode AddObservable(const FsNLSRun *run, const char name[], PetscInt component,
                                    PetscInt count, bool trivial, Results *results)
{
  PetscFunctionBegin;
  const PetscReal *values;
  PetscCall(NLSGetObservable(run->nls, name, component, NULL, &values));
  Add(results, name, count, values, trivial);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListComponent(const FsNLSRun *run, PetscInt j, Results *results)
{
  PetscFunctionBegin;
  static const char *const names[] = {"mass", "mu", "center", "rms"};
  results->count = 0;
  for (int i = 0; i < 4; i++)
    PetscCall(
        AddObservable(run, names[i], j, i < 2 ? 0 : run->grid.dim, run->components == 1, results));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListModes(const FsNLSRun *run, Results *results)
{
  PetscFunctionBegin;
  PetscInt found;
  bool stable = true;
  for (PetscInt i = 0; i < run->modes; i++) stable = stable && run->growth_rates[i] == 0;
  Add(results, "modes", run->modes, run->frequencies, false);
  Add(results, "growth_rates", run->modes, run->growth_rates, stable);
  PetscCall(NLSGetKohnError(run->nls, &found, &results->kohn_error));
  if (found) Add(results, "kohn_error", 0, &results->kohn_error, false);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListResults(const FsNLSRun *run, Results *results)
{
  PetscFunctionBegin;
  static const char *const numbers[] = {"residual", "mu",       "energy", "kinetic", "trap",
                                        "contact",  "nonlocal", "lhy",    "virial",  "mass"};
  const PetscInt all = NLS_ALL_COMPONENTS;
  PetscReal rotation;
  PetscInt starts, count;
  const PetscReal *minima;
  results->count = 0;
  if (run->evolve) Add(results, "time", 0, &run->time, false);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(numbers); i++)
    PetscCall(AddObservable(run, numbers[i], all, 0, false, results));
  PetscCall(AddObservable(run, "center", all, run->grid.dim, false, results));
  PetscCall(AddObservable(run, "rms", all, run->grid.dim, false, results));
  PetscCall(NLSGetRotation(run->nls, &rotation));
  PetscCall(AddObservable(run, "angular_momentum", all, 0, rotation == 0, results));
  PetscCall(AddObservable(run, "rotation", all, 0, rotation == 0, results));
  PetscCall(NLSGetStarts(run->nls, &starts));
  PetscCall(NLSGetMinima(run->nls, &count, &minima));
  if (starts > 1 && count) Add(results, "minima", count, minima, false);
  if (run->frequencies) PetscCall(ListModes(run, results));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteEntries(FsJson *json, const Results *results)
{
  for (const Entry *entry = results->entries; entry < results->entries + results->count; entry++) {
    if (entry->count) FsJsonReals(json, entry->key, entry->count, entry->values);
    else FsJsonReal(json, entry->key, *entry->values);
  }
}

static PetscErrorCode WriteWarnings(const FsNLSRun *run, Mat convolution, FsJson *json)
{
  PetscFunctionBegin;
  const char *const *lists[2], *all[2 * FS_MAX_WARNINGS];
  PetscInt counts[2], total = 0;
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
  Results results;
  Mat convolution;
  PetscCall(ListResults(run, &results));
  PetscCall(FsJsonOpen(PETSC_COMM_WORLD, run->json, &json));
  FsJsonBool(&json, "converged", (PetscBool)(run->reason > 0));
  FsJsonText(&json, "reason", NLSConvergedReasons[run->reason]);
  FsJsonInt(&json, "iterations", run->iterations);
  if (run->evolve) FsJsonInt(&json, "steps", run->steps);
  WriteEntries(&json, &results);
  FsJsonBegin(&json, "components", '[');
  for (PetscInt j = 0; j < run->components; j++) {
    PetscCall(ListComponent(run, j, &results));
    FsJsonBegin(&json, NULL, '{');
    WriteEntries(&json, &results);
    FsJsonEnd(&json, '}');
  }
  FsJsonEnd(&json, ']');
  PetscCall(NLSGetOperator(run->nls, &convolution));
  PetscCall(FsJsonOperator(&json, convolution, run->grid.dim));
  PetscCall(WriteWarnings(run, convolution, &json));
  PetscCall(FsJsonCommit(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintEntries(const Results *results, const char suffix[])
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  for (const Entry *entry = results->entries; entry < results->entries + results->count; entry++) {
    if (entry->trivial) continue;
    char key[64];
    snprintf(key, sizeof(key), "%s%s", entry->key, suffix);
    PetscCall(PetscPrintf(comm, "%-10s", key));
    for (PetscInt i = 0; i < PetscMax(entry->count, 1); i++)
      PetscCall(PetscPrintf(comm, " %.10g", entry->values[i]));
    PetscCall(PetscPrintf(comm, "\n"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(const FsNLSRun *run)
{
  PetscFunctionBegin;
  Results results;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-11s%" PetscInt_FMT "\n",
                        run->evolve ? "steps" : "iterations",
                        run->evolve ? run->steps : run->iterations));
  PetscCall(ListResults(run, &results));
  PetscCall(PrintEntries(&results, ""));
  for (PetscInt j = 0; j < run->components; j++) {
    char suffix[16];
    snprintf(suffix, sizeof(suffix), "_%d", (int)j);
    PetscCall(ListComponent(run, j, &results));
    PetscCall(PrintEntries(&results, suffix));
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
           "-nls_rtol, or -nls_tol if you gave that";
  case NLS_DIVERGED_NONFINITE:
    return "non-finite values (NaN or infinity) arose; check the sizes of the parameters and steps";
  case NLS_DIVERGED_COLLAPSE:
    return "the state collapsed onto the grid. The attraction is too strong for a stable state, or "
           "the state is too narrow for this spacing";
  case NLS_DIVERGED_EXCITED:
    return "every stationary state found was an excited one; try a first guess with -initial";
  case NLS_DIVERGED_UNBOUND:
    return "nothing but the box holds the state, which fills it. Strengthen the attraction, add a "
           "trap or enlarge the box; for a uniform gas, give -mat_freespace_boundary periodic";
  case NLS_DIVERGED_UNSTABLE:
    return "the time stepping is unstable; shorten -ts_dt";
  default:
    return "the inner TS, SNES or EPS stopped before convergence; its monitor and its "
           "converged_reason option say why";
  }
}

PetscErrorCode FsNLSRunReport(const FsNLSRun *run)
{
  PetscFunctionBegin;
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
