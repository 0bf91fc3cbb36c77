/* Banded products, with every instruction set that this processor has, against plain sums. */
// test: ranks=1 quick
#include "transform/line/banded.h"

#include "support/check.h"

enum { COUNT = 3, THREADS = 2 };

static PetscReal Profile(PETSC_UNUSED const void *context, PetscReal t)
{
  return 2 + sin(t);
}

static PetscReal Value(size_t n)
{
  return cos(0.7 * (double)(n % 1009 * n % 1013));
}

/* The mean error, to which anything written between the rows counts. */
static PetscErrorCode ProductError(const FsBanded *matrix, const FsBand *band,
                                   const FsInstructions *instructions, size_t width,
                                   PetscReal *error)
{
  PetscFunctionBegin;
  const FsDenseShape shape = {COUNT, width, width + 3, width + 1};
  const size_t given = COUNT * matrix->columns * shape.in_pitch;
  const size_t results = COUNT * matrix->rows * shape.out_pitch;
  PetscReal *in, *out;
  PetscCall(PetscCalloc2(given, &in, results, &out));
  for (size_t n = 0; n < given; n++) in[n] = Value(n);
  FsBandedMultiply(matrix, instructions, shape, THREADS, in, out);
  *error = 0;
  for (size_t n = 0; n < results; n++) {
    const size_t at = n % shape.out_pitch, i = n / shape.out_pitch % matrix->rows;
    const size_t first = n / shape.out_pitch / matrix->rows * matrix->columns;
    PetscReal sum = 0;
    for (size_t j = 0; at < width && j < matrix->columns; j++) {
      const long double t = band->offset + i * band->row_step - j * band->column_step;
      if (fabsl(t) < band->reach)
        sum += Profile(NULL, (PetscReal)t) * in[(first + j) * shape.in_pitch + at];
    }
    *error += fabs(out[n] - sum) / results;
  }
  PetscCall(PetscFree2(in, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBand(size_t rows, size_t columns, const FsBand *band)
{
  PetscFunctionBegin;
  const size_t widths[] = {3, 53, 533};
  FsBanded matrix;
  PetscCall(FsBandedCreate(rows, columns, band, &matrix));
  for (size_t set = 0; FsInstructionSet(set); set++) {
    for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(widths); w++) {
      PetscReal error = NAN;
      PetscCall(ProductError(&matrix, band, FsInstructionSet(set), widths[w], &error));
      PetscCall(CheckBelow(error, 1e-14, "%s, %zu x %zu, width %zu", FsInstructionSet(set)->name,
                           rows, columns, widths[w]));
    }
  }
  PetscCall(FsBandedDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(CheckBand(23, 50, &(FsBand){Profile, NULL, -3.3, 1, 0.31, 4}));
  PetscCall(CheckBand(50, 23, &(FsBand){Profile, NULL, 3.3, 0.31, 1, 4}));
  PetscCall(CheckBand(22, 1, &(FsBand){Profile, NULL, -5, 1, 0.25, 4}));
  PetscCall(CheckBand(1, 22, &(FsBand){Profile, NULL, 5, 0.25, 1, 4}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
