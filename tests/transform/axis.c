/* The transform along an axis, with every instruction set that this processor has, against its
   defining sum. The periods cover every radix in every position, and large prime factors. */
// test: ranks=1 quick
#include "transform/line/axis.h"
#include "base/memory.h"
#include "support/check.h"

#include <complex.h>

static double complex Value(size_t j, size_t lane)
{
  return cos(0.7 * j * j + lane) + I * sin(1.0 + 1.3 * j * (lane + 1));
}

/* The worst of some frequencies, in the last lane. */
static PetscReal ForwardError(const FsAxis *axis, const PetscReal spectrum[])
{
  const size_t lanes = axis->instructions->lanes, lane = lanes - 1;
  const PetscInt64 period = axis->period;
  PetscReal error = 0;
  for (PetscInt p = 0; p < period; p += 1 + (PetscInt)period / 29) {
    const PetscReal *z = spectrum + 2 * lanes * (size_t)FsAxisPlace(axis, p) + lane;
    double complex sum = 0;
    for (PetscInt64 j = 0; j < axis->size; j++)
      sum += Value((size_t)j, lane) *
             cexp(-PETSC_PI * I * (double)((2 * p + axis->midpoint) * j % (2 * period)) / period);
    error += PetscSqr(cabs(z[0] + I * z[lanes] - sum));
  }
  return sqrt(error / 30 / axis->size);
}

/* The way back must return the line times the period, and write nothing past it. */
static PetscErrorCode Errors(const FsAxis *axis, PetscReal *error)
{
  PetscFunctionBegin;
  const size_t lanes = axis->instructions->lanes, size = (size_t)axis->size;
  PetscReal *line, *spectrum;
  PetscCall(FsAllocate(2 * lanes * (size + 1), &line));
  PetscCall(FsAllocate(2 * lanes * FsAxisRoom(axis->size, axis->period), &spectrum));
  for (size_t n = 0; n < lanes * (size + 1); n++) {
    line[n / lanes * 2 * lanes + n % lanes] = creal(Value(n / lanes, n % lanes));
    line[(n / lanes * 2 + 1) * lanes + n % lanes] = cimag(Value(n / lanes, n % lanes));
  }
  FsAxisForward(axis, line, spectrum, FS_NOTHING_AHEAD);
  PetscReal sum = ForwardError(axis, spectrum);
  FsAxisBackward(axis, spectrum, line, FS_NOTHING_AHEAD);
  for (size_t n = 0; n < lanes * (size + 1); n++) {
    const PetscReal *z = line + n / lanes * 2 * lanes + n % lanes;
    const PetscReal factor = n / lanes < size ? axis->period : 1;
    sum += cabs((z[0] + I * z[lanes]) / factor - Value(n / lanes, n % lanes)) / (lanes * size);
  }
  if (!(sum <= *error)) *error = isnan(sum) ? INFINITY : sum;
  PetscCall(FsFree(&line));
  PetscCall(FsFree(&spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscInt longer[] = {81,  100, 106, 112, 127,  143,  144,
                             160, 245, 256, 320, 1152, 2310, 4096};
  enum { SHORT = 64 };
  for (size_t set = 0; FsInstructionSet(set); set++) {
    PetscReal error = 0;
    for (size_t i = 0; i < SHORT + PETSC_STATIC_ARRAY_LENGTH(longer); i++) {
      const PetscInt period = i < SHORT ? (PetscInt)i + 1 : longer[i - SHORT];
      const PetscInt sizes[] = {period, (period + 1) / 2, 4 * period / 5 + 1, period / 9 + 1};
      for (int variant = 0; variant < 4; variant++) {
        FsAxis axis;
        PetscCall(FsAxisCreate(sizes[variant], 1, period, (PetscBool)(variant == 2),
                               FsInstructionSet(set), &axis));
        PetscCall(Errors(&axis, &error));
        PetscCall(FsAxisDestroy(&axis));
      }
    }
    PetscCall(CheckBelow(error, 4e-15, "%s", FsInstructionSet(set)->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
