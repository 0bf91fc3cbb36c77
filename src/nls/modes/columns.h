/* Products of tall matrices, whose columns are fields of one shape. They are the bulk of a block
   eigensolver's own work, and the reference BLAS takes ten times as long over them. */
#ifndef FREESPACE_NLS_MODES_COLUMNS_H
#define FREESPACE_NLS_MODES_COLUMNS_H

#include "nls/field/field.h"

/* A list of columns, passed by value. It owns nothing. */
typedef struct {
  size_t count;
  PetscReal *const *column;
} FsColumns;

/* Collective. products[i][j] = ⟨a_i, b_j⟩, in rows of b.count. */
PetscErrorCode FsColumnsDot(FsField shape, FsColumns a, FsColumns b, PetscReal products[]);

/* out_j = Σ_i in_i weights[i][j], in rows of `pitch`, added to out_j if `add`. The two lists may
   share columns. */
PetscErrorCode FsColumnsCombine(FsField shape, FsColumns in, const PetscReal weights[],
                                size_t pitch, PetscBool add, FsColumns out);

/* Collective. Removes from the columns their parts along an orthonormal basis. */
PetscErrorCode FsColumnsProject(const FsBasis *basis, FsColumns columns);

#endif
