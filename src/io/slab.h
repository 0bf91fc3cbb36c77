/* Moves a field between a DMDA vector and a file that rank 0 reads or writes in order, a slab of at
   most 32 MiB at a time. */
#ifndef FREESPACE_IO_SLAB_H
#define FREESPACE_IO_SLAB_H

#include "grid/grid.h"
#include "io/reader.h"

/* Of a vector's DMDA. */
PetscErrorCode FsGetFieldGrid(Vec field, FsGrid *grid);

/* The values a node that a vector of this grid holds. */
static inline PetscInt FsGridValues(const FsGrid *grid, FsValueKind kind)
{
  return grid->dof / FsDof(1, kind);
}

/* Collective. Every rank's reader has the path, the header and the order; rank 0's is open. */
PetscErrorCode FsReadSlabs(FsReader *reader, const FsReaderMethods *methods, PetscInt first,
                           FsValueKind kind, Vec field);

/* Takes `count` reals, which follow `done` others. Errors stay in the stream. */
typedef void FsSlabWriter(FILE *stream, const FsHeader *header, size_t done, size_t count,
                          const double reals[]);

/* Collective. Calls `write` on rank 0, in the order FS_ORDER_XYZV. */
PetscErrorCode FsWriteSlabs(FILE *stream, const FsHeader *header, FsSlabWriter *write, Vec field);

#endif
