/* One run of freespace-nls: what its files share. All of it is collective on PETSC_COMM_WORLD. */
#ifndef FREESPACE_PROGRAMS_NLS_RUN_H
#define FREESPACE_PROGRAMS_NLS_RUN_H

#include "programs/program.h"

#include <freespacenls.h>

typedef struct {
  /* The options. An absent file has an empty name. */
  FsPath potential, initial, output, modes_output, json, csv, snapshots;
  PetscInt modes, csv_interval, snapshot_interval;
  PetscBool evolve;
  PetscReal progress;

  FsHeader grid; /* its dimension, sizes and spacing */
  FsInput *cube; /* owns the grid's atoms, or NULL */
  NLS nls;
  Vec psi;
  NLSConvergedReason reason;
  PetscInt iterations, steps;
  PetscReal time, *frequencies;
  NLSObservables observables;

  double next_progress;
  FILE *csv_stream;   /* on rank 0 */
  PetscInt64 earlier; /* the steps that lie before the starting time */
} FsNLSRun;

/* nls_setup.c: reads the options and the files, and checks that the outputs can be written. */
PetscErrorCode FsNLSRunSetUp(FsNLSRun *run);
FsHeader FsNLSRunHeader(const FsNLSRun *run, FsValueKind kind);
FsHeader FsNLSRunModesHeader(const FsNLSRun *run);

/* nls_record.c: progress lines, the CSV file and the snapshots. */
void FsNLSSnapshotName(const FsNLSRun *run, PetscInt64 step, FsPath name);
PetscErrorCode FsNLSRunMonitor(FsNLSRun *run);
PetscErrorCode FsNLSRunCloseRecord(FsNLSRun *run);

/* nls_report.c: the results. The last fails, with an explanation, if the run did not converge. */
PetscErrorCode FsNLSRunWriteState(const FsNLSRun *run);
PetscErrorCode FsNLSRunWriteModes(const FsNLSRun *run);
PetscErrorCode FsNLSRunReport(const FsNLSRun *run);

#endif
