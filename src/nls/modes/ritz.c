#include "nls/modes/ritz.h"

#include <complex.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_errno.h>

/* Eigenvalues and pivots below this share of their scale count as zero. */
static const PetscReal SMALL = 1e-8;

/* A factor t with t tᵀ = L₋⁻¹. L₋ is positive, but between droplets that exchange no atoms it is so
   only to the error of the state. Such eigenvalues are raised, by the matrix `raise`. */
static FsDense *InvertMinus(FsPool *pool, const FsDense *minus, FsDense **raise)
{
  const size_t size = minus->size1;
  FsDense *factor = FsDenseWhiten(pool, minus, 0), *values;
  PetscReal trace = 0;
  for (size_t j = 0; j < factor->size2; j++) trace += FsDenseDot(factor, j, factor, j);
  *raise = NULL;
  if (factor->size2 == size && trace < 1 / SMALL) return factor;
  factor = FsDenseEigenvectors(pool, minus, &values);
  FsDense *lift = FsDenseCorner(pool, factor, size, size);
  for (size_t j = 0; j < size; j++) {
    const PetscReal raised = PetscMax(values->data[j], SMALL);
    FsDenseScaleColumn(lift, j, sqrt(raised - values->data[j]));
    FsDenseScaleColumn(factor, j, 1 / sqrt(raised));
  }
  *raise = FsDenseProduct(pool, lift, FsDenseTranspose(pool, lift));
  return factor;
}

/* Whitens L₊ + shift · `inverse`, with the first shift that makes it safely positive. */
static FsDense *WhitenPlus(FsPool *pool, const FsDense *plus, const FsDense *inverse,
                           PetscReal *shift)
{
  const size_t size = plus->size1;
  for (*shift = 0; *shift < 1e30; *shift = PetscMax(16 * *shift, 1e-4)) {
    FsDense *sum = FsDenseCorner(pool, plus, size, size);
    for (size_t i = 0; i < size; i++)
      for (size_t j = 0; j < size; j++)
        FS_AT(sum, i, j) += *shift * (FS_AT(inverse, i, j) + (i == j) * SMALL * SMALL);
    FsDense *factor = FsDenseWhiten(pool, sum, *shift > 0 ? SMALL * 1e-4 : SMALL);
    if (factor->size2 == size) return factor;
  }
  return NULL;
}

/* Eliminating g leaves L₊f = ω² B f, where B is the subspace's L₋⁻¹. The lowest ω² are the largest
   eigenvalues 1/(ω² + shift) of B against L₊ + shift B. */
void FsRitzReal(FsPool *pool, const FsDense *plus, const FsDense *minus, const FsDense *overlap,
                size_t count, FsRitz *ritz)
{
  FsDense *raise, *values;
  PetscReal shift;
  const FsDense *root = InvertMinus(pool, minus, &raise);
  const FsDense *half = FsDenseProduct(pool, overlap, root), *half_t = FsDenseTranspose(pool, half);
  const FsDense *inverse = FsDenseProduct(pool, half, half_t);
  const FsDense *white = WhitenPlus(pool, plus, inverse, &shift);
  ritz->count = 0;
  if (!white) return;
  const FsDense *vectors =
      FsDenseEigenvectors(pool, FsDenseSandwich(pool, white, inverse, white), &values);
  count = PetscMin(count, values->size2);
  while (count > 0 && !(values->data[count - 1] > 1e-15 * values->data[0])) count--;
  FsDense *f = FsDenseProduct(pool, white, FsDenseCorner(pool, vectors, vectors->size1, count));
  for (size_t j = 0; j < count; j++) FsDenseScaleColumn(f, j, 1 / sqrt(values->data[j]));
  FsDense *g = FsDenseProduct(pool, root, FsDenseProduct(pool, half_t, f));
  *ritz = (FsRitz){count,
                   ritz->value,
                   {f, g},
                   {FsDenseCorner(pool, g, g->size1, count), f},
                   {NULL, raise ? FsDenseProduct(pool, raise, g) : NULL}};
  const FsDense *plus_f = FsDenseProduct(pool, plus, f), *minus_g = FsDenseProduct(pool, minus, g);
  for (size_t j = 0; j < count; j++) {
    const PetscReal energy = FsDenseDot(f, j, plus_f, j);
    const PetscReal square = energy * PetscMax(FsDenseDot(g, j, minus_g, j), SMALL * SMALL);
    FsDenseScaleColumn(ritz->driven[0], j, energy);
    ritz->value[j] = (FsRitzValue){
        sqrt(PetscMax(square, 0)), sqrt(PetscMax(-square, 0)), {PetscMax(fabs(energy), SMALL), 1}};
  }
}

/* With L = 1, the antisymmetric `twist` turns each plane of a mode by a right angle and scales it
   by 1/ω. So the planes are eigenspaces of twistᵀ twist. */
static void SolveDefinite(FsPool *pool, const FsDense *white, const FsDense *whole_twist,
                          FsRitz *ritz)
{
  const size_t size = white->size1, most = ritz->count;
  const FsDense *twist = FsDenseSandwich(pool, white, whole_twist, white);
  const FsDense *back = FsDenseTranspose(pool, twist);
  FsDense *values, *halves[2] = {FsDenseNew(pool, size, most), FsDenseNew(pool, size, most)};
  const FsDense *vectors = FsDenseEigenvectors(pool, FsDenseProduct(pool, back, twist), &values);
  size_t found = 0;
  for (size_t k = 0; k < size && found < most && values->data[k] > 1e-15 * values->data[0]; k++) {
    FsDense *a = FsDenseNew(pool, size, 1);
    for (size_t i = 0; i < size; i++) a->data[i] = FS_AT(vectors, i, k);
    for (size_t j = 0; j < 2 * found; j++) {
      const PetscReal along = FsDenseDot(a, 0, halves[j % 2], j / 2);
      for (size_t i = 0; i < size; i++) a->data[i] -= along * FS_AT(halves[j % 2], i, j / 2);
    }
    const PetscReal left = FsDenseDot(a, 0, a, 0);
    if (left < 0.5 / (PetscReal)size) continue;
    FsDenseScaleColumn(a, 0, 1 / sqrt(left));
    const FsDense *b = FsDenseProduct(pool, back, a);
    const PetscReal omega = 1 / sqrt(FsDenseDot(b, 0, b, 0));
    for (size_t i = 0; i < size; i++) {
      FS_AT(halves[0], i, found) = a->data[i];
      FS_AT(halves[1], i, found) = omega * b->data[i];
    }
    ritz->value[found++] = (FsRitzValue){omega, 0, {1, 1}};
  }
  ritz->count = found;
  for (int h = 0; h < 2; h++)
    ritz->own[h] = FsDenseProduct(pool, white, FsDenseCorner(pool, halves[h], size, found));
}

/* A mode of an indefinite L. Its halves are columns of the eigenvectors' real and imaginary parts.
 */
typedef struct {
  FsRitzValue value;
  size_t column[2];
} Candidate;

static int CompareCandidates(const void *first, const void *second)
{
  const FsRitzValue *a = first, *b = second;
  const PetscReal rates[2] = {fabs(a->growth), fabs(b->growth)};
  if (fabs(rates[0] - rates[1]) > 1e-6 * (rates[0] + rates[1])) return rates[0] > rates[1] ? -1 : 1;
  if ((a->growth < 0) != (b->growth < 0)) return a->growth < 0 ? 1 : -1;
  return (a->frequency > b->frequency) - (a->frequency < b->frequency);
}

/* Rates λ = growth − i frequency with Ly = λ twist y: as pairs of reals in `rates`, with each y as
   two columns of the result. NULL if GSL fails. */
static FsDense *FindRates(FsPool *pool, const FsDense *hessian, const FsDense *twist,
                          FsDense **rates)
{
  const size_t size = hessian->size1;
  FsDense *values, *vectors = FsDenseEigenvectors(pool, hessian, &values);
  const FsDense *transpose = FsDenseTranspose(pool, vectors);
  for (size_t j = 0; j < size; j++)
    FsDenseScaleColumn(vectors, j, 1 / copysign(fabs(values->data[j]) + 1e-13, values->data[j]));
  FsDense *map = FsDenseProduct(pool, vectors, FsDenseProduct(pool, transpose, twist));
  FsDense *parts = FsDenseNew(pool, size, 2 * size);
  *rates = FsDenseNew(pool, size, 2);
  gsl_vector_complex_view inverses = gsl_vector_complex_view_array((*rates)->data, size);
  gsl_matrix_complex_view modes = gsl_matrix_complex_view_array(parts->data, size, size);
  gsl_eigen_nonsymmv_workspace *work = gsl_eigen_nonsymmv_alloc(size);
  gsl_error_handler_t *handler = gsl_set_error_handler_off();
  const int status = gsl_eigen_nonsymmv(map, &inverses.vector, &modes.matrix, work);
  gsl_set_error_handler(handler);
  gsl_eigen_nonsymmv_free(work);
  for (size_t j = 0; j < size; j++) {
    const double complex rate = 1 / (FS_AT(*rates, j, 0) + I * FS_AT(*rates, j, 1));
    FS_AT(*rates, j, 0) = creal(rate);
    FS_AT(*rates, j, 1) = -cimag(rate);
  }
  return status ? NULL : parts;
}

/* Sorts the eigenvectors into oscillating modes, and solutions that only grow or only decay. */
static void Classify(const FsDense *rates, const FsDense *parts, const FsDense *twisted,
                     Candidate *lists[3], size_t counts[3])
{
  for (size_t j = 0; j < rates->size1; j++) {
    const PetscReal growth = FS_AT(rates, j, 0), omega = FS_AT(rates, j, 1);
    const PetscReal size = hypot(growth, omega),
                    norm = FsDenseDot(parts, 2 * j, twisted, 2 * j + 1);
    if (!(size < 1e12)) continue;
    if (fabs(omega) <= 1e-6 * size) {
      /* A double rate may come out as a conjugate pair, whose two parts are the solutions. */
      const int kind = growth > 0 ? 1 : 2;
      lists[kind][counts[kind]++] =
          (Candidate){{0, fabs(growth), {size, size}}, {2 * j + (omega < 0)}};
    } else if (fabs(growth) > 1e-6 * size) {
      if (omega > 0)
        lists[0][counts[0]++] = (Candidate){{omega, growth, {size, size}}, {2 * j, 2 * j + 1}};
    } else if (norm > 0) {
      const PetscReal energy = PetscMax(size * norm, SMALL);
      lists[0][counts[0]++] = (Candidate){{omega, 0, {energy, energy}}, {2 * j, 2 * j + 1}};
    }
  }
}

static void SolveIndefinite(FsPool *pool, const FsDense *hessian, const FsDense *twist,
                            FsRitz *ritz)
{
  const size_t size = hessian->size1, reals = sizeof(Candidate) / sizeof(PetscReal) + 1;
  FsDense *rates;
  const FsDense *parts = FindRates(pool, hessian, twist, &rates);
  Candidate *lists[3];
  size_t counts[3] = {0, 0, 0};
  for (int i = 0; i < 3; i++) lists[i] = (Candidate *)FsDenseNew(pool, size, reals)->data;
  if (parts) Classify(rates, parts, FsDenseProduct(pool, twist, parts), lists, counts);
  for (int i = 1; i < 3; i++) qsort(lists[i], counts[i], sizeof(Candidate), CompareCandidates);
  for (size_t j = 0; j < PetscMin(counts[1], counts[2]); j++) {
    lists[1][j].column[1] = lists[2][j].column[0];
    lists[0][counts[0]++] = lists[1][j];
  }
  qsort(lists[0], counts[0], sizeof(Candidate), CompareCandidates);
  ritz->count = PetscMin(ritz->count, counts[0]);
  for (int h = 0; h < 2; h++) ritz->own[h] = FsDenseNew(pool, size, ritz->count);
  for (size_t j = 0; parts && j < ritz->count; j++) {
    ritz->value[j] = lists[0][j].value;
    for (int h = 0; h < 2; h++)
      for (size_t i = 0; i < size; i++)
        FS_AT(ritz->own[h], i, j) = FS_AT(parts, i, lists[0][j].column[h]);
  }
}

void FsRitzComplex(FsPool *pool, const FsDense *hessian, const FsDense *twist, size_t count,
                   FsRitz *ritz)
{
  const size_t size = hessian->size1;
  const FsDense *white = FsDenseWhiten(pool, hessian, SMALL);
  *ritz = (FsRitz){.count = count, .value = ritz->value};
  if (white->size2 == size) SolveDefinite(pool, white, twist, ritz);
  else SolveIndefinite(pool, hessian, twist, ritz);
  for (int h = 0; h < 2; h++) ritz->driven[h] = FsDenseNew(pool, size, ritz->count);
  for (size_t j = 0; j < ritz->count; j++) {
    const PetscReal omega = ritz->value[j].frequency, growth = ritz->value[j].growth;
    for (size_t i = 0; i < size; i++) {
      const PetscReal a = FS_AT(ritz->own[0], i, j), b = FS_AT(ritz->own[1], i, j);
      FS_AT(ritz->driven[0], i, j) = growth * a + omega * b;
      FS_AT(ritz->driven[1], i, j) = omega == 0 ? -growth * b : growth * b - omega * a;
    }
  }
}
