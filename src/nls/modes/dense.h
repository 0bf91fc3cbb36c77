/* Small dense matrices, of which every rank has a copy. They are GSL's, since those are real in
   every build of PETSc. Each belongs to a pool, and all of a pool's are freed together. */
#ifndef FREESPACE_NLS_MODES_DENSE_H
#define FREESPACE_NLS_MODES_DENSE_H

#include "base/compat.h"

#include <gsl/gsl_matrix.h>

typedef gsl_matrix FsDense;

#define FS_AT(matrix, row, column) ((matrix)->data[(row) * (matrix)->tda + (column)])

/* Zero-initialise it. */
typedef struct FsPooled *FsPool;
void FsPoolClear(FsPool *pool);

/* Zeros. */
FsDense *FsDenseNew(FsPool *pool, size_t rows, size_t columns);

/* A copy of the top left corner. */
FsDense *FsDenseCorner(FsPool *pool, const FsDense *a, size_t rows, size_t columns);

/* a b, aᵀ, and aᵀ m b. */
FsDense *FsDenseProduct(FsPool *pool, const FsDense *a, const FsDense *b);
FsDense *FsDenseTranspose(FsPool *pool, const FsDense *a);
FsDense *FsDenseSandwich(FsPool *pool, const FsDense *a, const FsDense *m, const FsDense *b);

/* xᵀy for column i of x and column j of y. */
PetscReal FsDenseDot(const FsDense *x, size_t i, const FsDense *y, size_t j);

void FsDenseScaleColumn(FsDense *a, size_t column, PetscReal factor);

/* Columns t with tᵀ m t = 1, for a symmetric m, by Cholesky's method. A column of m whose pivot is
   below `least` times its diagonal entry is left out, so t is square only if m is safely positive.
 */
FsDense *FsDenseWhiten(FsPool *pool, const FsDense *m, PetscReal least);

/* Orthonormal columns with the span of a's, in their order. */
FsDense *FsDenseOrthonormalize(FsPool *pool, const FsDense *a);

/* The eigenvectors of a symmetric matrix, and its eigenvalues in descending order as one row. */
FsDense *FsDenseEigenvectors(FsPool *pool, const FsDense *m, FsDense **values);

#endif
