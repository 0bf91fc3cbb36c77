/* A banded matrix, whose entries sample one profile. */
#ifndef FREESPACE_TRANSFORM_LINE_BANDED_H
#define FREESPACE_TRANSFORM_LINE_BANDED_H

#include "transform/line/instructions.h"

/* The rows of a block, which are summed together. */
enum { FS_BAND_ROWS = 4 };

/* A block keeps the columns that any of its rows needs. */
struct FsBanded {
  size_t rows, columns;
  size_t *first;      /* [block]: its first column */
  size_t *before;     /* [block]: the columns of all earlier blocks */
  PetscReal *weights; /* [block][column][row] */
};

/* Entry (i, j) is profile(offset + i row_step − j column_step), or zero if that argument is at
   least `reach` in size. Both steps are positive. */
typedef struct {
  PetscReal (*profile)(const void *context, PetscReal t);
  const void *context;
  long double offset, row_step, column_step, reach;
} FsBand;

PetscErrorCode FsBandedCreate(size_t rows, size_t columns, const FsBand *band, FsBanded *matrix);
PetscErrorCode FsBandedDestroy(FsBanded *matrix);

/* The flops of a product with one real column. */
double FsBandedFlops(const FsBanded *matrix);

/* `count` dense matrices, one after another, whose rows have `width` ≥ 2 reals and lie `in_pitch`
   reals apart in a factor, and `out_pitch` in its product. */
typedef struct {
  size_t count, width, in_pitch, out_pitch;
} FsDenseShape;

/* out = B in, for each of them. */
void FsBandedMultiply(const FsBanded *matrix, const FsInstructions *instructions,
                      FsDenseShape shape, PetscInt threads, const PetscReal in[], PetscReal out[]);

#endif
