/* What PETSc's operations have made of the convolution K: the matrix

     Σ_i scale_i diag(left_i) M_i diag(right_i) + shift + diag(diagonal),

   where M_0 = K and the other M_i were added by MatAXPY(). Scalings, shifts and zeroed rows all
   keep that form. MATSHELL has a like one, but hides it from the gradient and the symmetry flags,
   and it loses a shift on the rows that a diagonal scaling has zeroed. */
#ifndef FREESPACE_MAT_SUM_H
#define FREESPACE_MAT_SUM_H

#include "base/compat.h"

#include <petscmat.h>

typedef struct {
  Mat mat;                   /* NULL for K */
  PetscObjectState revision; /* that of `mat` when it was added */
  PetscScalar scale;
  Vec left, right; /* NULL for ones */
} FsSummand;

/* No vector is constant: a constant goes into the number beside it. Only K may have the scale 0. */
typedef struct {
  PetscInt count;
  FsSummand *summands;
  PetscScalar shift;
  Vec diagonal; /* NULL for zeros */
} FsSum;

/* All collective. A new sum is K alone. */
PetscErrorCode FsSumCreate(FsSum *sum);
PetscErrorCode FsSumCopy(const FsSum *from, FsSum *to);
PetscErrorCode FsSumDestroy(FsSum *sum);

PetscErrorCode FsSumScale(FsSum *sum, PetscScalar factor);

/* Multiplies by a diagonal matrix on either side; NULL stands for the identity. */
PetscErrorCode FsSumScaleSides(FsSum *sum, Vec left, Vec right);

PetscErrorCode FsSumAddDiagonal(FsSum *sum, PetscScalar factor, Vec diagonal);

/* Keeps a reference to the matrix, and no copy. */
PetscErrorCode FsSumAddMatrix(FsSum *sum, PetscScalar factor, Mat mat, PetscObjectState revision);

/* Whether there is more than the first summand. */
static inline PetscBool FsSumHasAdditions(const FsSum *sum)
{
  return (PetscBool)(sum->count > 1 || sum->shift != 0 || sum->diagonal);
}

#endif
