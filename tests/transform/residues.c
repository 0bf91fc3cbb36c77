/* The passes of every instruction set that this processor has, against their defining sum. */
// test: ranks=1 quick
#include "support/check.h"
#include "transform/axis.h"

#include <complex.h>

enum { LONGEST = 128, STEP = 6 };

static double complex Value(size_t j)
{
  return cos(0.7 * j * j) + I * sin(1.0 + 1.3 * j);
}

/* Split must give the sum, and merging what it gave must return the line, times the residues. */
static double PassError(const FsAxis *axis, const FsResiduePasses *passes, size_t step)
{
  const FsResidues *residues = &axis->residues;
  const size_t extent = (size_t)axis->extent, radix = (size_t)residues->radix;
  const size_t count = radix * (size_t)axis->order.halves;
  double line[LONGEST * STEP] = {0}, y[8 * LONGEST], error = 0;
  for (size_t j = 0; j < extent; j++) {
    line[j * step] = creal(Value(j));
    line[j * step + 1] = cimag(Value(j));
  }
  const FsStrided strided = {line, step, line, 0};
  passes->split(residues, &strided, y);
  for (size_t c = 0; c < count; c++) {
    const double frequency = (double)(c % radix) + (c >= radix || axis->order.midpoint ? 0.5 : 0);
    for (size_t j = 0; j < residues->length; j++) {
      const double *given = y + c * residues->pitch + 2 * j;
      double complex sum = 0;
      for (size_t n = j; n < extent; n += residues->length)
        sum += Value(n) * cexp(-2 * PETSC_PI * I * fmod(frequency * n / extent, 1));
      error += cabs(given[0] + I * given[1] - sum);
    }
  }
  passes->merge(residues, y, &strided);
  for (size_t j = 0; j < extent; j++)
    error += cabs((line[j * step] + I * line[j * step + 1]) / count - Value(j));
  return error / extent;
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscInt sizes[] = {2, 7, 16, 20, 64, 72, LONGEST};
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(sizes); s++) {
    for (int kind = 0; kind < 3; kind++) {
      FsAxis axis;
      PetscCall(FsAxisCreate(sizes[s], 1, sizes[s] * (kind == 2 ? 2 : 1), (PetscBool)(kind == 1),
                             FREESPACE_PLANNER_ESTIMATE, &axis));
      const FsResiduePasses *sets[] = {&FsResiduePasses_Portable, axis.passes};
      for (int i = 0; i < 4; i++)
        PetscCall(CheckBelow(PassError(&axis, sets[i / 2], i % 2 ? STEP : 2), 2e-14,
                             "%s, %d nodes, radix %d, shifts %d", i / 2 ? "fastest" : "portable",
                             (int)sizes[s], axis.residues.radix, (int)axis.residues.shifts));
      PetscCall(FsAxisDestroy(&axis));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
