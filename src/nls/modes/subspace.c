#include "nls/modes/subspace.h"

/* A column with less than this share of its square outside the earlier ones' span is ignored. */
static const PetscReal LEAST_NEW = 1e-9;

/* Columns are multiplied by i so many at a time. */
enum { TWISTED = 8 };

PetscErrorCode FsSubspaceCreate(const FsLinearization *problem, size_t capacity,
                                FsSubspace *subspace)
{
  PetscFunctionBegin;
  /* An odd number of cache lines from one column to the next keeps them from evicting each other.
   */
  const size_t pitch = 8 * ((FsFieldSize(problem->shape) / 8 + 1) | 1);
  const size_t columns = 2 * capacity * (size_t)problem->sectors;
  const double reals = 1.2 * (double)pitch * (double)columns + 60 * PetscSqr((double)capacity);
  PetscCall(
      FsCheckMemory(problem->shape.space->comm, reals * sizeof(PetscReal), "The mode solver"));
  subspace->problem = problem;
  subspace->capacity = capacity;
  PetscCall(FsAllocate(pitch * columns, &subspace->storage));
  PetscCall(PetscMalloc1(columns, &subspace->columns));
  for (size_t j = 0; j < columns; j++) subspace->columns[j] = subspace->storage + j * pitch;
  for (int s = 0; s < problem->sectors; s++) {
    PetscReal **basis = subspace->columns + 2 * capacity * (size_t)s;
    subspace->sector[s] =
        (FsSector){0, basis, basis + capacity, FsDenseNew(&subspace->pool, capacity, capacity),
                   FsDenseNew(&subspace->pool, capacity, capacity)};
  }
  subspace->cross = FsDenseNew(&subspace->pool, capacity, capacity);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSubspaceDestroy(FsSubspace *subspace)
{
  PetscFunctionBegin;
  FsPoolClear(&subspace->pool);
  PetscCall(FsFree(&subspace->storage));
  PetscCall(PetscFree(subspace->columns));
  *subspace = (FsSubspace){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills in the matrices' rows and columns from first[sector] on, in one pass over a basis. */
static PetscErrorCode MeasureSector(FsSubspace *subspace, int s, const size_t first[2])
{
  PetscFunctionBegin;
  const FsLinearization *problem = subspace->problem;
  const FsSector *own = &subspace->sector[s], *other = &subspace->sector[1 - s];
  const size_t added = own->count - first[s], width = 2 * added + other->count - first[1 - s];
  PetscReal **list, *products;
  PetscCall(PetscMalloc2(width, &list, own->count * width, &products));
  for (size_t j = 0; j < added; j++) {
    list[j] = own->basis[first[s] + j];
    list[added + j] = own->image[first[s] + j];
  }
  for (size_t j = 2 * added; j < width; j++) list[j] = other->basis[first[1 - s] + j - 2 * added];
  PetscCall(FsColumnsDot(problem->shape, (FsColumns){own->count, own->basis},
                         (FsColumns){width, list}, products));
  for (size_t i = 0; i < own->count; i++) {
    const PetscReal *row = products + i * width;
    for (size_t j = 0, k = first[s]; j < added; j++, k++) {
      FS_AT(own->gram, i, k) = FS_AT(own->gram, k, i) = row[j];
      FS_AT(own->hessian, i, k) = FS_AT(own->hessian, k, i) = row[added + j] / problem->unit;
    }
    for (size_t j = 2 * added, k = first[1 - s]; j < width; j++, k++)
      FS_AT(subspace->cross, s ? k : i, s ? i : k) = row[j];
  }
  PetscCall(PetscFree2(list, products));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureTwist(FsSubspace *subspace, size_t first)
{
  PetscFunctionBegin;
  const FsField shape = subspace->problem->shape;
  const FsSector *sector = &subspace->sector[0];
  FsField twisted[TWISTED];
  PetscReal *list[TWISTED], *products;
  PetscCall(FsFieldsGet(shape, TWISTED, twisted));
  PetscCall(PetscMalloc1(sector->count * TWISTED, &products));
  for (; first < sector->count; first += TWISTED) {
    const size_t width = PetscMin(TWISTED, sector->count - first), rows = first + width;
    for (size_t j = 0; j < width; j++) {
      FsFieldTimesComplex(0, 1, FsFieldOn(shape, sector->basis[first + j]), twisted[j]);
      list[j] = twisted[j].values;
    }
    PetscCall(
        FsColumnsDot(shape, (FsColumns){rows, sector->basis}, (FsColumns){width, list}, products));
    for (size_t j = 0; j < width; j++) {
      for (size_t i = 0; i < first + j; i++) {
        FS_AT(subspace->cross, i, first + j) = products[i * width + j];
        FS_AT(subspace->cross, first + j, i) = -products[i * width + j];
      }
    }
  }
  PetscCall(PetscFree(products));
  PetscCall(FsFieldsRestore(TWISTED, twisted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(FsSubspace *subspace, const size_t first[2])
{
  PetscFunctionBegin;
  const int sectors = subspace->problem->sectors;
  for (int s = 0; s < sectors; s++) PetscCall(MeasureSector(subspace, s, first));
  if (sectors == 1) PetscCall(MeasureTwist(subspace, first[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSubspaceExtend(FsSubspace *subspace, const size_t added[2])
{
  PetscFunctionBegin;
  const FsLinearization *problem = subspace->problem;
  const size_t first[2] = {subspace->sector[0].count, subspace->sector[1].count};
  for (int s = 0; s < PetscMin(problem->sectors, 2); s++) {
    FsSector *sector = &subspace->sector[s];
    PetscCall(
        FsColumnsProject(&problem->constraints, (FsColumns){added[s], sector->basis + first[s]}));
    sector->count += added[s];
    for (size_t j = first[s]; j < sector->count; j++)
      PetscCall(FsApplySector(problem, s, sector->basis[j], sector->image[j]));
  }
  PetscCall(Measure(subspace, first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weights that give an orthonormal basis of the sector. */
static FsDense *Whiten(FsPool *pool, const FsSector *sector)
{
  return FsDenseWhiten(pool, FsDenseCorner(pool, sector->gram, sector->count, sector->count),
                       LEAST_NEW);
}

/* aᵀ m b, for as much of m as the weights a and b cover. */
static FsDense *Restrict(FsPool *pool, const FsDense *a, const FsDense *m, const FsDense *b)
{
  return FsDenseSandwich(pool, a, FsDenseCorner(pool, m, a->size1, b->size1), b);
}

void FsSubspaceSolve(const FsSubspace *subspace, FsPool *pool, size_t count, FsRitz *ritz)
{
  const int sectors = subspace->problem->sectors == 2 ? 2 : 1;
  const FsDense *white[2], *hessian[2];
  for (int h = 0; h < 2; h++) {
    const FsSector *sector = &subspace->sector[h];
    white[h] = h < sectors ? Whiten(pool, sector) : white[0];
    hessian[h] = h < sectors ? Restrict(pool, white[h], sector->hessian, white[h]) : NULL;
  }
  const FsDense *cross = Restrict(pool, white[0], subspace->cross, white[1]);
  PetscReal sum = 0;
  for (int s = 0; s < sectors; s++)
    for (size_t j = 0; j < hessian[s]->size2; j++) sum += FsDenseDot(hessian[s], j, hessian[s], j);
  ritz->count = 0;
  if (!isfinite(sum) || !cross->size1 || !cross->size2) return;
  if (sectors == 2) FsRitzReal(pool, hessian[0], hessian[1], cross, count, ritz);
  else FsRitzComplex(pool, hessian[0], cross, count, ritz);
  for (int h = 0; ritz->count && h < 2; h++) {
    ritz->own[h] = FsDenseProduct(pool, white[h], ritz->own[h]);
    ritz->driven[h] = FsDenseProduct(pool, white[1 - h], ritz->driven[h]);
    if (ritz->added[h]) ritz->added[h] = FsDenseProduct(pool, white[h], ritz->added[h]);
  }
}

PetscErrorCode FsSubspaceShrink(FsSubspace *subspace, int sets, FsDense *const halves[][2])
{
  PetscFunctionBegin;
  const FsLinearization *problem = subspace->problem;
  FsPool pool = NULL;
  for (int s = 0; s < problem->sectors; s++) {
    FsSector *sector = &subspace->sector[s];
    FsDense *kept = FsDenseNew(&pool, sector->count, subspace->capacity);
    size_t width = 0;
    for (int set = 0; set < sets; set++) {
      for (int h = s; h < 2; h += problem->sectors) {
        const FsDense *half = halves[set][h];
        for (size_t j = 0; j < half->size2; j++, width++)
          for (size_t i = 0; i < half->size1; i++) FS_AT(kept, i, width) = FS_AT(half, i, j);
      }
    }
    kept->size2 = width;
    const FsDense *white = Whiten(&pool, sector);
    const FsDense *weights = FsDenseProduct(
        &pool, white, FsDenseOrthonormalize(&pool, Restrict(&pool, white, sector->gram, kept)));
    for (int image = 0; image < 2; image++) {
      PetscReal *const *columns = image ? sector->image : sector->basis;
      PetscCall(FsColumnsCombine(problem->shape, (FsColumns){sector->count, columns}, weights->data,
                                 weights->tda, PETSC_FALSE, (FsColumns){weights->size2, columns}));
    }
    sector->count = weights->size2;
  }
  FsPoolClear(&pool);
  PetscCall(Measure(subspace, (const size_t[]){0, 0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
