/* Banded products, with every instruction set that this processor has, against plain sums. */
// test: ranks=1 quick
#include "base/memory.h"
#include "support/check.h"
#include "transform/line/instructions.h"

enum { LINES = 53, THREADS = 2 };

static PetscReal Profile(PetscReal t)
{
  return 2 + sin(t);
}

static PetscReal Value(size_t line, size_t j)
{
  return cos(0.7 * j * j + 1.9 * line);
}

static PetscReal Sum(const FsBand *band, size_t columns, size_t line, size_t i)
{
  PetscReal sum = 0;
  for (size_t j = 0; j < columns; j++) {
    const long double t = band->offset + i * band->row_step - j * band->column_step;
    if (fabsl(t) < band->reach) sum += Profile((PetscReal)t) * Value(line, j);
  }
  return sum;
}

/* The mean error of the two directions. The second adds to ones. */
static PetscErrorCode ProductError(const FsBanded *matrix, const FsBand *band, size_t stride,
                                   PetscReal *error)
{
  PetscFunctionBegin;
  const size_t rows = matrix->rows, columns = matrix->columns;
  PetscReal *along, *across, *from_lines, *to_lines;
  FsBandedLines lines = {LINES, stride, THREADS, NULL};
  PetscCall(FsAllocate(THREADS * FsBandedWorkSize(matrix), &lines.work));
  PetscCall(PetscMalloc4(LINES * columns * stride, &along, LINES * columns, &across, LINES * rows,
                         &from_lines, LINES * rows * stride, &to_lines));
  for (size_t n = 0; n < LINES * columns; n++)
    along[n * stride] = across[n % columns * LINES + n / columns] = Value(n / columns, n % columns);
  for (size_t n = 0; n < LINES * rows * stride; n++) to_lines[n] = 1;
  FsBandedFromLines(matrix, &lines, along, from_lines);
  FsBandedToLines(matrix, &lines, across, ADD_VALUES, to_lines);
  *error = 0;
  for (size_t n = 0; n < LINES * rows; n++) {
    const PetscReal sum = Sum(band, columns, n / rows, n % rows);
    *error += fabs(from_lines[n % rows * LINES + n / rows] - sum);
    for (size_t s = 0; s < stride; s++)
      *error += fabs(to_lines[n * stride + s] - 1 - (s ? 0 : sum));
  }
  *error /= LINES * rows;
  PetscCall(PetscFree4(along, across, from_lines, to_lines));
  PetscCall(FsFree(&lines.work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBand(size_t rows, size_t columns, const FsBand *band)
{
  PetscFunctionBegin;
  FsBanded matrix;
  PetscCall(FsBandedCreate(rows, columns, band, &matrix));
  for (size_t i = 0; (matrix.instructions = FsInstructionSet(i)); i++) {
    for (size_t stride = 1; stride <= 3; stride += 2) {
      PetscReal error = NAN;
      PetscCall(ProductError(&matrix, band, stride, &error));
      PetscCall(CheckBelow(error, 1e-14, "%s, %zu x %zu, stride %zu", matrix.instructions->name,
                           rows, columns, stride));
    }
  }
  PetscCall(FsBandedDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(CheckBand(23, 50, &(FsBand){Profile, -3.3, 1, 0.31, 4}));
  PetscCall(CheckBand(50, 23, &(FsBand){Profile, 3.3, 0.31, 1, 4}));
  PetscCall(CheckBand(22, 1, &(FsBand){Profile, -5, 1, 0.25, 4}));
  PetscCall(CheckBand(1, 22, &(FsBand){Profile, 5, 0.25, 1, 4}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
