/* One run of freespace-nls: what its files share. All of it is collective on PETSC_COMM_WORLD. */
#ifndef FREESPACE_PROGRAMS_NLS_RUN_H
#define FREESPACE_PROGRAMS_NLS_RUN_H

#include "programs/program.h"

#include <freespacenls.h>

typedef struct {
  /* The options. An absent file has an empty name. */
  FsPath potential, initial, output, modes_output, json, csv, snapshots;
  PetscInt modes, csv_interval, snapshot_interval, components;
  PetscBool evolve;
  PetscReal progress, noise;

  FsHeader grid; /* its dimension, sizes and spacing */
  FsInput *cube; /* owns the grid's atoms, or NULL */
  NLS nls;
  Vec psi;
  FsValueKind ground_kind; /* of the ground state's values */
  NLSConvergedReason reason;
  PetscInt iterations, steps;
  PetscReal time;
  PetscReal *frequencies, *growth_rates; /* of the modes, once they are found */
  NLSObservables observables;

  double next_progress; /* the clock's time for the next line of progress */
  FILE *csv_stream;     /* on rank 0 */
  PetscInt csv_columns;
  PetscInt64 earlier; /* the steps that lie before the starting time */
} FsNLSRun;

/* nls_setup.c: reads the options and the files, and checks that the outputs can be written. */
PetscErrorCode FsNLSRunSetUp(FsNLSRun *run);

/* nls_inputs.c: the grid, from the options or else a file, and the fields in files. */
PetscErrorCode FsNLSRunReadGrid(FsNLSRun *run);
PetscErrorCode FsNLSRunReadPotential(FsNLSRun *run);
PetscErrorCode FsNLSRunReadInitial(FsNLSRun *run);

/* nls_outputs.c: the headers of the state's file and of the modes', and those files. */
FsHeader FsNLSRunStateHeader(const FsNLSRun *run);
FsHeader FsNLSRunModesHeader(const FsNLSRun *run);
PetscErrorCode FsNLSRunWriteState(const FsNLSRun *run);
PetscErrorCode FsNLSRunWriteModes(const FsNLSRun *run);

/* A vector on the run's grid with so many values a node. */
PetscErrorCode FsNLSRunCreateField(const FsNLSRun *run, PetscInt values, FsValueKind kind,
                                   Vec *field);

/* nls_record.c: progress lines and snapshots. Its monitor also calls nls_log.c. */
void FsNLSSnapshotName(const FsNLSRun *run, PetscInt64 step, FsPath name);
PetscErrorCode FsNLSRunMonitor(FsNLSRun *run);

/* nls_log.c: the CSV file. The first row opens it, and appends if `time` is after 0. */
PetscErrorCode FsNLSRunLog(FsNLSRun *run, PetscReal time, Vec psi);
PetscErrorCode FsNLSRunCloseLog(FsNLSRun *run);

/* nls_report.c: the results, on the screen and as JSON. It then fails, with an explanation, if the
   run did not converge. */
PetscErrorCode FsNLSRunReport(const FsNLSRun *run);

#endif
