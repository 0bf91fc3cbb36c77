/* A banded matrix, applied to every line of an array. The array is turned as it goes, so that the
   next axis lies along the lines. */
#ifndef FREESPACE_TRANSFORM_LINE_BANDED_H
#define FREESPACE_TRANSFORM_LINE_BANDED_H

#include "base/compat.h"

typedef struct FsInstructions FsInstructions;

/* The rows of a block, and the lines of a strip, that are worked on together. */
enum { FS_BLOCK = 4, FS_STRIP = 16 };

/* A block keeps the columns that any of its rows needs. */
typedef struct {
  size_t rows, columns;
  size_t *first;      /* [block]: its first column */
  size_t *before;     /* [block]: the columns of all earlier blocks */
  PetscReal *weights; /* [block][column][row] */
  const FsInstructions *instructions;
} FsBanded;

static inline size_t FsBandedBlocks(const FsBanded *matrix)
{
  return (matrix->rows + FS_BLOCK - 1) / FS_BLOCK;
}

/* What the next strip will need: `count` runs of FS_STRIP reals, `step` reals apart. */
typedef struct {
  const PetscReal *next;
  size_t count, step;
} FsStream;

/* Entry (i, j) is profile(offset + i row_step − j column_step), or zero if that argument is at
   least `reach` in size. Both steps are positive. */
typedef struct {
  PetscReal (*profile)(PetscReal t);
  long double offset, row_step, column_step, reach;
} FsBand;

PetscErrorCode FsBandedCreate(size_t rows, size_t columns, const FsBand *band, FsBanded *matrix);
PetscErrorCode FsBandedDestroy(FsBanded *matrix);

/* An array of lines, with `stride` reals from one value to the next, and what its threads need. */
typedef struct {
  size_t count, stride;
  PetscInt threads;
  PetscReal *work; /* FsBandedWorkSize() reals for each thread */
} FsBandedLines;

size_t FsBandedWorkSize(const FsBanded *matrix);

/* turned[i][line] = Σ_j B_ij values[line][j]. */
void FsBandedFromLines(const FsBanded *matrix, const FsBandedLines *lines, const PetscReal values[],
                       PetscReal turned[]);

/* values[line][i] = Σ_j B_ij turned[j][line], or += with ADD_VALUES. */
void FsBandedToLines(const FsBanded *matrix, const FsBandedLines *lines, const PetscReal turned[],
                     InsertMode mode, PetscReal values[]);

#endif
