/* freespace-nls: the monitors, which show progress and record a run in real time. */
#include "programs/nls_run.h"

#include <stdarg.h>
#include <string.h>
#include <unistd.h>

/* Not collective: rank 0 goes by its own clock. */
__attribute__((format(printf, 2, 3))) static void ShowProgress(FsNLSRun *run, const char format[],
                                                               ...)
{
  if (PetscGlobalRank || !(run->progress > 0) || MPI_Wtime() < run->next_progress) return;
  run->next_progress = MPI_Wtime() + run->progress;
  char line[256];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line, sizeof(line), format, arguments);
  va_end(arguments);
  fprintf(stderr, "freespace-nls: %s\n", line);
}

static PetscErrorCode MonitorGroundState(PETSC_UNUSED NLS nls, PetscInt iteration, PetscReal energy,
                                         PetscReal residual, void *context)
{
  ShowProgress(context, "iteration %" PetscInt_FMT ", energy %.10g, residual %.1e", iteration,
               energy, residual);
  return PETSC_SUCCESS;
}

static PetscErrorCode MonitorModes(PETSC_UNUSED EPS eps, PetscInt iteration, PetscInt converged,
                                   PETSC_UNUSED PetscScalar *real,
                                   PETSC_UNUSED PetscScalar *imaginary, PetscReal *errors,
                                   PetscInt estimates, void *context)
{
  ShowProgress(context, "mode iteration %" PetscInt_FMT ", %" PetscInt_FMT " found, error %.1e",
               iteration, converged, converged < estimates ? errors[converged] : 0);
  return PETSC_SUCCESS;
}

/* The step goes before the extension: psi.npy becomes psi_000100.npy. */
void FsNLSSnapshotName(const FsNLSRun *run, PetscInt64 step, FsPath name)
{
  const char *path = run->snapshots, *dot = strrchr(path, '.');
  if (!dot || strchr(dot, '/')) dot = path + strlen(path);
  const int stem = (int)PetscMin(dot - path, PETSC_MAX_PATH_LEN - 64);
  snprintf(name, sizeof(FsPath), "%.*s_%06lld%.32s", stem, path, (long long)step, dot);
}

/* Steps are counted from time 0, so that a continued run carries on the numbering. If the step is
   the solver's own choice, the earlier run may have taken more of them, and its snapshots stay. */
static PetscErrorCode CountEarlierSteps(FsNLSRun *run, TS ts, PetscReal time)
{
  PetscFunctionBegin;
  PetscReal dt;
  PetscBool given, synonym;
  PetscCall(TSGetTimeStep(ts, &dt));
  run->earlier = time > 0 && dt > 0 ? llround(PetscMin(time / dt, 1e15)) : 0;
  PetscCall(FsOptionGiven("-ts_dt", &given));
  PetscCall(FsOptionGiven("-ts_time_step", &synonym));
  if (!(time > 0) || !run->snapshots[0] || given || synonym) PetscFunctionReturn(PETSC_SUCCESS);
  while (!PetscGlobalRank) {
    FsPath name;
    const PetscInt64 next = (run->earlier / run->snapshot_interval + 1) * run->snapshot_interval;
    FsNLSSnapshotName(run, next, name);
    if (access(name, F_OK)) break;
    run->earlier = next;
  }
  PetscCallMPI(MPI_Bcast(&run->earlier, 1, MPIU_INT64, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteSnapshot(const FsNLSRun *run, PetscInt64 step, PetscReal time, Vec psi)
{
  PetscFunctionBegin;
  const FsHeader header = FsNLSRunStateHeader(run);
  FsPath name;
  FsNLSSnapshotName(run, step, name);
  PetscCall(FsWriteField(name, &header, psi));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time %.13g: wrote %s\n", time, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MonitorStep(TS ts, PetscInt step, PetscReal time, Vec psi, void *context)
{
  PetscFunctionBegin;
  FsNLSRun *run = context;
  TSConvergedReason finished;
  NLSConvergedReason reason;
  if (step == 0) PetscCall(CountEarlierSteps(run, ts, time));
  PetscCall(TSGetConvergedReason(ts, &finished));
  PetscCall(NLSGetConvergedReason(run->nls, &reason));
  ShowProgress(run, "step %" PetscInt_FMT ", time %g", step, time);
  if (step < 0 || reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt64 total = run->earlier + step;
  if (run->csv[0] && (total % run->csv_interval == 0 || step == 0 || finished))
    PetscCall(FsNLSRunLog(run, time, psi));
  if (run->snapshots[0] && total % run->snapshot_interval == 0 && (step > 0 || total == 0))
    PetscCall(WriteSnapshot(run, total, time, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunMonitor(FsNLSRun *run)
{
  PetscFunctionBegin;
  run->next_progress = MPI_Wtime() + run->progress;
  PetscCall(NLSSetMonitor(run->nls, MonitorGroundState, run));
  if (run->modes) {
    EPS eps;
    PetscCall(NLSGetEPS(run->nls, &eps));
    PetscCall(EPSMonitorSet(eps, MonitorModes, run, NULL));
  }
  if (run->evolve) {
    TS ts;
    PetscCall(NLSGetTS(run->nls, &ts));
    PetscCall(TSMonitorSet(ts, MonitorStep, run, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
