/* freespace-nls: what it writes while it runs. */
#include "programs/nls_run.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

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

/* `error` is rank 0's errno, or 0. */
static PetscErrorCode CheckRecord(const FsNLSRun *run, int error)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&error, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCheck(!error, PETSC_COMM_WORLD, PETSC_ERR_FILE_WRITE, "Cannot write %s: %s", run->csv,
             strerror(error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The CSV file is a log: it can be read during the run, outlives one that is killed, and grows when
   a run is continued. */
static PetscErrorCode OpenRecord(FsNLSRun *run, PetscBool continued)
{
  int error = 0;
  if (!PetscGlobalRank) {
    FILE *stream = run->csv_stream = fopen(run->csv, continued ? "a" : "w");
    if (!stream) {
      error = errno;
    } else if (fseek(stream, 0, SEEK_END) || ftell(stream) == 0) {
      fputs("time,mass,energy,kinetic,trap,contact,nonlocal,lhy,mu,virial", stream);
      for (PetscInt a = 0; a < run->grid.dim; a++) fprintf(stream, ",center_%c", "xyz"[a]);
      for (PetscInt a = 0; a < run->grid.dim; a++) fprintf(stream, ",rms_%c", "xyz"[a]);
      fputc('\n', stream);
    }
  }
  return CheckRecord(run, error);
}

static PetscErrorCode WriteRow(FsNLSRun *run, PetscReal time, Vec psi)
{
  PetscFunctionBegin;
  NLSObservables o;
  FILE *stream = run->csv_stream;
  PetscCall(NLSComputeObservables(run->nls, psi, &o));
  if (stream) {
    const PetscReal values[] = {o.mass,     o.energy, o.kinetic, o.trap,  o.contact,
                                o.nonlocal, o.lhy,    o.mu,      o.virial};
    fprintf(stream, "%.13g", time);
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(values); i++)
      fprintf(stream, ",%.17g", values[i]);
    for (PetscInt a = 0; a < run->grid.dim; a++) fprintf(stream, ",%.17g", o.center[a]);
    for (PetscInt a = 0; a < run->grid.dim; a++) fprintf(stream, ",%.17g", o.rms[a]);
    fputc('\n', stream);
  }
  PetscCall(CheckRecord(run, stream && fflush(stream) ? errno : 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunCloseRecord(FsNLSRun *run)
{
  const int error = run->csv_stream && fclose(run->csv_stream) ? errno : 0;
  run->csv_stream = NULL;
  return CheckRecord(run, error);
}

static PetscErrorCode WriteSnapshot(const FsNLSRun *run, PetscInt64 step, PetscReal time, Vec psi)
{
  PetscFunctionBegin;
  const FsHeader header = FsNLSRunHeader(run, FS_COMPLEX_VALUES);
  FsPath name;
  FsNLSSnapshotName(run, step, name);
  PetscCall(FsWriteField(name, &header, psi));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time %.13g: wrote %s\n", time, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps are counted from time 0, so that a continued run carries on the numbering. */
static PetscErrorCode MonitorStep(TS ts, PetscInt step, PetscReal time, Vec psi, void *context)
{
  PetscFunctionBegin;
  FsNLSRun *run = context;
  TSConvergedReason finished;
  NLSConvergedReason reason;
  if (step == 0) {
    PetscReal dt;
    PetscCall(TSGetTimeStep(ts, &dt));
    run->earlier = time > 0 && dt > 0 ? llround(PetscMin(time / dt, 1e15)) : 0;
    if (run->csv[0]) PetscCall(OpenRecord(run, (PetscBool)(time > 0)));
  }
  PetscCall(TSGetConvergedReason(ts, &finished));
  PetscCall(NLSGetConvergedReason(run->nls, &reason));
  ShowProgress(run, "step %" PetscInt_FMT ", time %g", step, time);
  if (step < 0 || reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt64 total = run->earlier + step;
  if (run->csv[0] && (total % run->csv_interval == 0 || step == 0 || finished))
    PetscCall(WriteRow(run, time, psi));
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
