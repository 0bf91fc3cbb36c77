/* The nodes of a DMDA: their number, their owners and their positions. */
#ifndef FREESPACE_GRID_GRID_H
#define FREESPACE_GRID_GRID_H

#include "grid/box.h"

#include <petscdmda.h>

/* Axes past `dim` have one node, at 0, with spacing 1. */
typedef struct {
  MPI_Comm comm; /* the DMDA's, borrowed */
  PetscInt dim, dof;
  PetscInt size[3];
  FsBox owned;
  PetscInt ranks[3], position[3];  /* the grid of ranks, and this rank's place in it */
  PetscBool dm_periodic[3];        /* the DMDA's boundary type: the upper face has no node */
  PetscBool wraps[3];              /* the operator's boundary is periodic, with the period N h */
  PetscReal spacing[3], origin[3]; /* node j lies at origin + j spacing */
  PetscReal center[3];             /* of the box */
} FsGrid;

/* Reads everything but the positions, which become those of a unit lattice. No axis wraps. Refuses
   a DM that is no DMDA, and one that leaves a rank without nodes. */
PetscErrorCode FsGridReadLayout(DM da, FsGrid *grid);

/* Collective. Also reads the positions from the coordinates, and refuses uneven ones and axes of
   one node. A `spacing` that is not NULL overrides theirs; without coordinates the nodes then lie
   at (j − N/2) h. */
PetscErrorCode FsGridRead(DM da, const PetscReal spacing[], FsGrid *grid);

/* This rank's box in a decomposition of whole lines along `axis`. The ranks in a row along that
   axis share out the lines they have in common, so it is the owned box if the axis is not split. */
FsBox FsGridPencil(const FsGrid *grid, PetscInt axis);

/* Collective. Refuses a vector that is not laid out as the global vectors of the grid's DMDA. */
PetscErrorCode FsGridCheckVector(const FsGrid *grid, Vec vector, const char name[]);

/* The size of the grid's communicator, and this rank in it. */
static inline PetscMPIInt FsGridRankCount(const FsGrid *grid)
{
  return (PetscMPIInt)(grid->ranks[0] * grid->ranks[1] * grid->ranks[2]);
}

static inline PetscMPIInt FsGridRank(const FsGrid *grid)
{
  const PetscInt *ranks = grid->ranks, *at = grid->position;
  return (PetscMPIInt)(at[0] + ranks[0] * (at[1] + ranks[1] * at[2]));
}

/* The number of axes that do not wrap. */
static inline PetscInt FsGridFreeAxes(const FsGrid *grid)
{
  return grid->dim - grid->wraps[0] - grid->wraps[1] - grid->wraps[2];
}

static inline PetscReal FsGridCellVolume(const FsGrid *grid)
{
  return grid->spacing[0] * grid->spacing[1] * grid->spacing[2];
}

/* A global vector is this many interleaved real fields: its components, and in complex builds
   their real and imaginary parts. */
static inline PetscInt FsGridFields(const FsGrid *grid)
{
  return grid->dof * (PetscDefined(USE_COMPLEX) ? 2 : 1);
}

#endif
