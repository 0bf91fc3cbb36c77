/* Which rank transforms what.

   A field is transformed along one axis after another, and a rank needs whole lines for each.

   - First it has a box of whole x-lines. These boxes form a grid of ranks, along the middle axis (y
     of a 3D grid) and the last one.
   - In 3D each k_x is then a plane, whose rows along y are transformed.
   - That leaves columns along the last axis, which go through their transforms in bundles.

   With few ranks each takes whole planes, which costs one exchange each way. With many, the ranks
   that share a range of z deal out the planes, and those that share planes then deal out their
   bundles. These are pencils: two exchanges each way, but with about √P partners each, and work for
   as many ranks as there are bundles. In 1D and 2D all the bundles count as one plane's. */
#ifndef FREESPACE_TRANSFORM_DISTRIBUTE_DECOMPOSITION_H
#define FREESPACE_TRANSFORM_DISTRIBUTE_DECOMPOSITION_H

#include "grid/grid.h"
#include "transform/line/instructions.h"

typedef struct {
  PetscInt start, count;
} FsRange;

/* Part `part` of `parts` near-equal ranges of 0 … count − 1. It may be empty. */
static inline FsRange FsShare(PetscInt count, PetscInt parts, PetscInt part)
{
  const FsBox box = FsBoxSplit((FsBox){.count = {count, 1, 1}}, 0, parts, part);
  return (FsRange){box.start[0], box.count[0]};
}

/* The part that holds `index`. */
static inline PetscInt FsShareOwner(PetscInt count, PetscInt parts, PetscInt index)
{
  const PetscInt share = count / parts, rest = count % parts;
  return index < rest * (share + 1) ? index / (share + 1) : (index - rest) / share;
}

typedef struct {
  const FsInstructions *instructions;
  PetscInt planes, columns, bundles; /* the last two count one plane's */
  PetscInt ranks[2], position[2];    /* along the middle and the last axis */
  PetscBool pencils;
  PetscBool moves; /* the boxes of lines are not the grid's owned boxes */

  /* This rank's. */
  FsBox lines;
  PetscInt rows, depth; /* the nodes of `lines` on the middle and the last axis */
  FsRange own_planes;
  FsRange own_bundles; /* among those of its planes, one plane after another */
} FsDecomposition;

/* The one in which the busiest rank should finish first, on vectors of at most `lanes` lanes. The
   transform along x keeps `kept` wavenumbers. */
FsDecomposition FsDecompose(const FsGrid *grid, const PetscInt period[3], PetscInt kept,
                            size_t lanes);

/* A transform with more columns is refused. */
#define FS_MOST_COLUMNS (PETSC_INT_MAX / 2)

/* The bundles of so many planes. The count is capped, so that a transform that is too large can
   still be sized. */
static inline PetscInt FsBundleCount(const FsDecomposition *decomposition, PetscInt planes)
{
  return (PetscInt)PetscMin((PetscInt64)planes * decomposition->bundles, FS_MOST_COLUMNS);
}

/* The x-lines lie in blocks, each of one y and as many nodes of the last axis as a vector has
   lanes. Blocks are numbered with y running fastest. These are the blocks along the last axis. */
static inline PetscInt FsBlocksDeep(const FsDecomposition *decomposition, PetscInt depth)
{
  const PetscInt lanes = (PetscInt)decomposition->instructions->lanes;
  return (depth + lanes - 1) / lanes;
}

static inline size_t FsLineBlocks(const FsDecomposition *decomposition)
{
  return (size_t)decomposition->rows * (size_t)FsBlocksDeep(decomposition, decomposition->depth);
}

#endif
