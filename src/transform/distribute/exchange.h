/* Holds a field that has been transformed along x, and brings each k_x plane to one rank.

   Every rank stores its own piece of every plane. The planes are dealt out in contiguous ranges,
   and travel a few at a time: while a rank works on one group, the next ones are on their way in
   and the last ones on their way back. So no rank ever holds all of its planes whole. */
#ifndef FREESPACE_TRANSFORM_DISTRIBUTE_EXCHANGE_H
#define FREESPACE_TRANSFORM_DISTRIBUTE_EXCHANGE_H

#include "grid/box.h"

typedef struct FsExchange FsExchange;

/* A whole plane, as rows of complex values. */
typedef struct {
  const FsExchange *exchange;
  PetscInt index;
  PetscReal *own, *received;
  PetscInt member, group_size;
} FsPlane;

/* Runs inside OpenMP threads. */
typedef void FsPlaneFn(const FsPlane *plane, PetscInt thread, void *context);

/* The planes that a rank works on, as axis 0 of a box. */
static inline FsBox FsPlaneShare(PetscInt planes, PetscMPIInt size, PetscMPIInt rank)
{
  return FsBoxSplit((FsBox){.count = {planes, 1, 1}}, 0, size, rank);
}

/* Collective. Axis 0 of `piece` runs along the rows, and axis 1 counts them. The storage has at
   least `least_reals` reals, for use as scratch between transforms. */
PetscErrorCode FsExchangeCreate(MPI_Comm comm, PetscInt planes, const FsBox *piece,
                                PetscInt threads, size_t least_reals, FsExchange **exchange);
PetscErrorCode FsExchangeDestroy(FsExchange **exchange);

PetscReal *FsExchangeStorage(const FsExchange *exchange);

/* This rank's piece of each plane. */
PetscReal *const *FsExchangePieces(const FsExchange *exchange);

/* Collective. Calls `work` on every plane, and returns what it made of them if `send_back`. */
PetscErrorCode FsExchangeRun(FsExchange *exchange, FsPlaneFn *work, void *context,
                             PetscBool send_back);

/* The row itself if it is stored in one run, and otherwise NULL. Then it must be copied. */
PetscReal *FsPlaneRow(const FsPlane *plane, PetscInt row);
void FsPlaneGetRow(const FsPlane *plane, PetscInt row, PetscReal values[]);
void FsPlanePutRow(const FsPlane *plane, PetscInt row, const PetscReal values[]);

#endif
