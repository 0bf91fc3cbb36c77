#include "nls/modes/dense.h"

#include "base/simd.h"

#include <gsl/gsl_eigen.h>

struct FsPooled {
  struct FsPooled *next;
  FsDense matrix;
  PetscReal values[];
};

void FsPoolClear(FsPool *pool)
{
  while (*pool) {
    struct FsPooled *next = (*pool)->next;
    free(*pool);
    *pool = next;
  }
}

/* As GSL does, this aborts if memory runs out. The solver has checked that it will not. */
FsDense *FsDenseNew(FsPool *pool, size_t rows, size_t columns)
{
  struct FsPooled *added = calloc(1, sizeof(*added) + rows * columns * sizeof(PetscReal));
  if (!added) abort();
  added->next = *pool;
  added->matrix = (FsDense){.size1 = rows, .size2 = columns, .tda = columns, .data = added->values};
  *pool = added;
  return &added->matrix;
}

FsDense *FsDenseCorner(FsPool *pool, const FsDense *a, size_t rows, size_t columns)
{
  FsDense *corner = FsDenseNew(pool, rows, columns);
  for (size_t i = 0; i < PetscMin(rows, a->size1); i++)
    for (size_t j = 0; j < PetscMin(columns, a->size2); j++) FS_AT(corner, i, j) = FS_AT(a, i, j);
  return corner;
}

/* y += factor x */
FS_VECTORISED static void AddRow(size_t count, PetscReal factor, const PetscReal x[], PetscReal y[])
{
  size_t i = 0;
  for (; i + 4 <= count; i += 4) QUAD(y + i) += factor * QUAD(x + i);
  for (; i < count; i++) y[i] += factor * x[i];
}

FsDense *FsDenseProduct(FsPool *pool, const FsDense *a, const FsDense *b)
{
  FsDense *product = FsDenseNew(pool, a->size1, b->size2);
  for (size_t i = 0; i < a->size1; i++)
    for (size_t k = 0; k < a->size2; k++)
      if (FS_AT(a, i, k) != 0)
        AddRow(b->size2, FS_AT(a, i, k), &FS_AT(b, k, 0), &FS_AT(product, i, 0));
  return product;
}

FsDense *FsDenseTranspose(FsPool *pool, const FsDense *a)
{
  FsDense *transpose = FsDenseNew(pool, a->size2, a->size1);
  for (size_t i = 0; i < a->size1; i++)
    for (size_t j = 0; j < a->size2; j++) FS_AT(transpose, j, i) = FS_AT(a, i, j);
  return transpose;
}

FsDense *FsDenseSandwich(FsPool *pool, const FsDense *a, const FsDense *m, const FsDense *b)
{
  return FsDenseProduct(pool, FsDenseProduct(pool, FsDenseTranspose(pool, a), m), b);
}

PetscReal FsDenseDot(const FsDense *x, size_t i, const FsDense *y, size_t j)
{
  PetscReal sum = 0;
  for (size_t k = 0; k < x->size1; k++) sum += FS_AT(x, k, i) * FS_AT(y, k, j);
  return sum;
}

void FsDenseScaleColumn(FsDense *a, size_t column, PetscReal factor)
{
  for (size_t i = 0; i < a->size1; i++) FS_AT(a, i, column) *= factor;
}

/* Gaussian elimination on the rows of [m, 1] leaves those of tᵀ on the right. */
FsDense *FsDenseWhiten(FsPool *pool, const FsDense *m, PetscReal least)
{
  const size_t size = m->size1;
  FsDense *work = FsDenseCorner(pool, m, size, 2 * size), *rows = FsDenseNew(pool, size, size);
  size_t kept = 0;
  for (size_t i = 0; i < size; i++) FS_AT(work, i, size + i) = 1;
  for (size_t i = 0; i < size; i++) {
    const PetscReal pivot = FS_AT(work, i, i);
    if (!(pivot > least * fabs(FS_AT(m, i, i)))) continue;
    for (size_t k = i + 1; k < size; k++)
      AddRow(size, -FS_AT(work, i, k) / pivot, &FS_AT(work, i, i + 1), &FS_AT(work, k, i + 1));
    AddRow(size, 1 / sqrt(pivot), &FS_AT(work, i, size), &FS_AT(rows, kept++, 0));
  }
  rows->size1 = kept;
  return FsDenseTranspose(pool, rows);
}

static PetscReal DotRows(const FsDense *a, size_t i, size_t j)
{
  PetscReal sum = 0;
  for (size_t k = 0; k < a->size2; k++) sum += FS_AT(a, i, k) * FS_AT(a, j, k);
  return sum;
}

FsDense *FsDenseOrthonormalize(FsPool *pool, const FsDense *a)
{
  FsDense *rows = FsDenseTranspose(pool, a), *basis = FsDenseNew(pool, a->size2, a->size1);
  size_t kept = 0;
  for (size_t j = 0; j < rows->size1; j++) {
    PetscReal *added = &FS_AT(basis, kept, 0);
    for (size_t k = 0; k < a->size1; k++) added[k] = FS_AT(rows, j, k);
    const PetscReal before = DotRows(basis, kept, kept);
    for (size_t i = 0; i < 2 * kept; i++)
      AddRow(a->size1, -DotRows(basis, i % kept, kept), &FS_AT(basis, i % kept, 0), added);
    const PetscReal after = DotRows(basis, kept, kept);
    if (!(after > 1e-26 * before)) continue;
    for (size_t k = 0; k < a->size1; k++) added[k] /= sqrt(after);
    kept++;
  }
  basis->size1 = kept;
  return FsDenseTranspose(pool, basis);
}

FsDense *FsDenseEigenvectors(FsPool *pool, const FsDense *m, FsDense **values)
{
  const size_t size = m->size1;
  FsDense *vectors = FsDenseNew(pool, size, size);
  *values = FsDenseNew(pool, 1, size);
  gsl_vector_view row = gsl_matrix_row(*values, 0);
  gsl_eigen_symmv_workspace *work = gsl_eigen_symmv_alloc(size);
  gsl_eigen_symmv(FsDenseCorner(pool, m, size, size), &row.vector, vectors, work);
  gsl_eigen_symmv_free(work);
  gsl_eigen_symmv_sort(&row.vector, vectors, GSL_EIGEN_SORT_VAL_DESC);
  return vectors;
}
