/* The passes of every instruction set that this processor has, against their defining sum. */
// test: ranks=1 quick
#include "support/check.h"
#include "transform/line/axis.h"
#include "transform/line/instructions.h"

#include <complex.h>

enum { LONGEST = 192, STEP = 6 };

static double complex Value(size_t j)
{
  return cos(0.7 * j * j) + I * sin(1.0 + 1.3 * j);
}

/* Split must give the sum, and merging what it gave must return the line, times the residues.
   Neither may touch the values past the axis's extent. */
static double PassError(const FsAxis *axis, size_t step)
{
  const FsResidues *residues = &axis->residues;
  const size_t extent = (size_t)axis->extent, radix = (size_t)residues->radix;
  const size_t count = radix * (size_t)axis->order.halves, whole = radix * residues->length;
  double line[LONGEST * STEP] = {0}, y[8 * LONGEST], error = 0;
  for (size_t j = 0; j < whole; j++) {
    line[j * step] = creal(Value(j));
    line[j * step + 1] = cimag(Value(j));
  }
  const FsStrided strided = {line, step, line, 0};
  residues->instructions->split(residues, &strided, y);
  for (size_t c = 0; c < count; c++) {
    const double frequency = (double)(c % radix) + (c >= radix || axis->order.midpoint ? 0.5 : 0);
    for (size_t j = 0; j < residues->length; j++) {
      const double *given = y + c * residues->pitch + 2 * j;
      double complex sum = 0;
      for (size_t n = j; n < extent; n += residues->length)
        sum += Value(n) * cexp(-2 * PETSC_PI * I * fmod(frequency * n, whole) / whole);
      error += cabs(given[0] + I * given[1] - sum);
    }
  }
  residues->instructions->merge(residues, y, &strided);
  for (size_t j = 0; j < whole; j++)
    error += cabs((line[j * step] + I * line[j * step + 1]) / (j < extent ? count : 1) - Value(j));
  return error / whole;
}

static PetscErrorCode CheckAxis(PetscInt size, PetscInt period, PetscBool midpoint)
{
  PetscFunctionBegin;
  FsAxis axis;
  PetscCall(FsAxisCreate(size, 1, period, midpoint, FREESPACE_PLANNER_ESTIMATE, &axis));
  for (size_t i = 0; FsInstructionSet(i); i++) {
    PetscCall(FsResiduesDestroy(&axis.residues));
    PetscCall(FsResiduesSetUp(&axis.residues, FsInstructionSet(i)));
    for (size_t step = 2; step <= STEP; step += STEP - 2)
      PetscCall(CheckBelow(PassError(&axis, step), 2e-14, "%s, %d of %d nodes, radix %d, shifts %d",
                           FsInstructionSet(i)->name, (int)size, (int)period, axis.residues.radix,
                           (int)axis.residues.shifts));
  }
  PetscCall(FsAxisDestroy(&axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscInt sizes[] = {2, 7, 16, 20, 64, 72, 128, 144, 160, LONGEST};
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(sizes); s++) {
    const PetscInt n = sizes[s];
    PetscCall(CheckAxis(n, 2 * n, PETSC_FALSE));
    for (int kind = 0; kind < 4; kind++)
      PetscCall(CheckAxis(kind / 2 ? 2 * n / 3 + 1 : n, n, (PetscBool)(kind % 2)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
