/* FFTW's plans, wisdom and lengths. Only set-up uses FFTW, and it destroys its plans before it
   returns. So nothing that the host program does to FFTW's global state can reach a product. */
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

/* A plan of a real transform that will be run about `uses` times, on one thread whatever the host
   has set. It may overwrite the arrays. The default planner times candidates only if so many
   uses pay for that. */
PetscErrorCode FsPlanReal(PetscInt length, PetscReal in[], PetscReal out[], fftw_r2r_kind kind,
                          FreeSpacePlanner planner, double uses, fftw_plan *plan);

/* A length of at least `minimum` that both FFTW and the engine are fast at. It depends on nothing
   else, so that every rank and every run gets the same operator. */
PetscInt FsFastLength(PetscInt minimum);

/* Collective. Rank 0 alone touches the file. Reading a file that does not exist does nothing, and
   one that is not wisdom is refused. Writing follows links, and leaves the file alone unless it has
   something to add and would lose nothing. */
PetscErrorCode FsWisdomRead(MPI_Comm comm, const char file[]);
PetscErrorCode FsWisdomWrite(MPI_Comm comm, const char file[]);

#endif
