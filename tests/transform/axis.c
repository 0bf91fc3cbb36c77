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

/* The multiplier 2 cos k adds a node's two neighbours, and i sin k then takes half the difference
   of those. The quadratic form is the same multiplier. */
static PetscErrorCode MultiplicationError(const FsAxis *whole, PetscBool quadratic,
                                          PetscReal *error)
{
  PetscFunctionBegin;
  const size_t lanes = whole->instructions->lanes, n = (size_t)whole->period;
  PetscReal *results[2], *stored;
  for (int r = 0; r < 2; r++) PetscCall(FsAllocate(2 * lanes * n, &results[r]));
  PetscCall(FsAllocate(lanes * n, &stored));
  FsStoredMultiplier m = {n, stored, whole->k, whole->odd, whole->mode, quadratic, .constant = -1};
  for (size_t i = 0; i < lanes * n; i++) {
    const size_t j = i / lanes, lane = i % lanes;
    results[0][2 * lanes * j + lane] = creal(Value(j, lane));
    results[0][2 * lanes * j + lanes + lane] = cimag(Value(j, lane));
    stored[lanes * (size_t)whole->mode[j] + lane] = 2 * cos(whole->k[j]) + quadratic;
    m.c0[lane] = 1;
  }
  FsAxis axis = *whole;
  const FsLastPass pass = {FsLeaveLastPass(&axis.passes), axis.centered, results[1]};
  FsAxisForward(&axis, results[0], results[0], FS_NOTHING_AHEAD);
  axis.instructions->multiply(&m, &pass, results[0]);
  for (size_t r = 0; r < 2; r++) {
    FsAxisBackward(&axis, results[r], results[r], FS_NOTHING_AHEAD);
    for (size_t i = 0; i < lanes * n; i++) {
      const size_t j = i / lanes, lane = i % lanes;
      const PetscReal *z = results[r] + 2 * lanes * j + lane;
      const double complex next = Value((j + 1 + r) % n, lane),
                           last = Value((j + 2 * n - 1 - r) % n, lane);
      const PetscReal off = cabs((z[0] + I * z[lanes]) / n - (r ? (next - last) / 2 : next + last));
      if (!(off <= *error)) *error = isnan(off) ? INFINITY : off;
    }
    PetscCall(FsFree(&results[r]));
  }
  PetscCall(FsFree(&stored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscInt longer[] = {81,  100, 106, 112, 127,  143,  144,
                             160, 245, 256, 320, 1152, 2310, 4096};
  enum { SHORT = 64 };
  for (size_t set = 0; FsInstructionSet(set); set++) {
    PetscReal error = 0, multiplied = 0;
    for (size_t i = 0; i < SHORT + PETSC_STATIC_ARRAY_LENGTH(longer); i++) {
      const PetscInt period = i < SHORT ? (PetscInt)i + 1 : longer[i - SHORT];
      const PetscInt sizes[] = {period, (period + 1) / 2, 4 * period / 5 + 1, period / 9 + 1};
      for (int variant = 0; variant < 4; variant++) {
        FsAxis axis;
        PetscCall(FsAxisCreate(sizes[variant], 1, period, (PetscBool)(variant == 2),
                               FsInstructionSet(set), &axis));
        PetscCall(Errors(&axis, &error));
        for (int quadratic = 0; quadratic < 2 && variant == 0 && !axis.filter; quadratic++)
          PetscCall(MultiplicationError(&axis, (PetscBool)quadratic, &multiplied));
        PetscCall(FsAxisDestroy(&axis));
      }
    }
    PetscCall(CheckBelow(error, 4e-15, "%s", FsInstructionSet(set)->name));
    PetscCall(CheckBelow(multiplied, 1e-14, "%s, with a multiplier", FsInstructionSet(set)->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
