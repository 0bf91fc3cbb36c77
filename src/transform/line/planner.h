/* FFTW plans, wisdom and transform lengths. */
#ifndef FREESPACE_TRANSFORM_LINE_PLANNER_H
#define FREESPACE_TRANSFORM_LINE_PLANNER_H

#include "base/compat.h"

#include <fftw3.h>
#include <freespace.h>

/* Settings that change speed and not results. */
typedef struct {
  PetscInt threads;
  FreeSpacePlanner planner;
} FsTuning;

enum { FS_MAX_THREADS = 1024 };

#define FS_DEFAULT_TUNING ((FsTuning){.threads = 1, .planner = FREESPACE_PLANNER_MEASURE})

unsigned FsPlannerFlags(FreeSpacePlanner planner);

/* A length of at least `minimum` that FFTW is fast at. It depends on nothing else, so that every
   rank and every run gets the same operator. */
PetscInt FsFastLength(PetscInt minimum);

/* Collective. Rank 0 alone touches the file. Reading a file that does not exist does nothing. */
PetscErrorCode FsWisdomRead(MPI_Comm comm, const char file[]);
PetscErrorCode FsWisdomWrite(MPI_Comm comm, const char file[]);

#endif
