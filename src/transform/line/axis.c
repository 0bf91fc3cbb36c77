/* A period n with a large prime factor is a convolution on a longer one (Bluestein, "A linear
   filtering approach to the computation of discrete Fourier transform"): with the chirp
   c_j = e^(−πi j²/n), X_p = c_p Σ_j (c_j x_j) conj c_(p − j). */
#include "transform/line/axis.h"

static int NeedsChirp(PetscInt period)
{
  return isinf(FsPassesCost(period));
}

/* The length of the passes. */
static PetscInt Length(PetscInt size, PetscInt period)
{
  if (!NeedsChirp(period)) return period;
  return FsCheapLength((PetscInt)PetscMin((PetscInt64)size + period - 1, 1 << 30));
}

size_t FsAxisRoom(PetscInt size, PetscInt period)
{
  return (size_t)Length(size, period) + 1;
}

double FsAxisBytes(PetscInt size, PetscInt period)
{
  const double length = Length(size, period);
  const double chirps = NeedsChirp(period) ? 2 * (length + size + period) : 0;
  return sizeof(PetscReal) * (3.0 * period + 2 * length + chirps) +
         sizeof(PetscInt) * (double)period;
}

double FsAxisCost(PetscInt size, PetscInt period)
{
  const PetscInt length = Length(size, period);
  return length * (length == period ? FsPassesCost(period) : 2 * FsPassesCost(length) + 4);
}

double FsAxisFlops(const FsAxis *axis)
{
  return 5.0 * axis->period * log2((double)axis->period);
}

PetscInt FsAxisPlace(const FsAxis *axis, PetscInt frequency)
{
  return axis->filter ? frequency : FsPassesPlace(&axis->passes, frequency);
}

static PetscErrorCode CreateChirps(FsAxis *axis)
{
  PetscFunctionBegin;
  const PetscInt64 period = axis->period, length = (PetscInt64)axis->passes.length;
  PetscCheck(length >= axis->size + period - 1, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A periodic axis of %" PetscInt_FMT " nodes is too long for its prime factors; use a "
             "number of nodes with smaller ones",
             axis->period);
  PetscCall(PetscCalloc2(2 * (size_t)length, &axis->filter, 2 * (size_t)period, &axis->after));
  for (PetscInt64 p = 0; p < period; p++) FsUnitRoot(p * p, 2 * period, axis->after + 2 * p);
  for (PetscInt64 m = 1 - axis->size; m < period; m++) {
    const PetscReal *chirp = axis->after + 2 * (m < 0 ? -m : m);
    PetscReal *tap = axis->filter + 2 * (m < 0 ? m + length : m);
    tap[0] = chirp[0] / (PetscReal)length;
    tap[1] = -chirp[1] / (PetscReal)length;
  }
  FsPassesForward(&axis->passes, &FsInstructions_Scalar, (size_t)length, axis->filter, axis->filter,
                  FS_NOTHING_AHEAD);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillWavenumbers(PetscReal spacing, FsAxis *axis)
{
  const PetscInt period = axis->period, midpoint = axis->midpoint;
  for (PetscInt p = 0; p < period; p++) {
    const PetscInt place = FsAxisPlace(axis, p), mirror = period - p - midpoint;
    const PetscReal frequency = (p <= mirror ? p : p - period) + 0.5 * midpoint;
    axis->k[place] = 2 * PETSC_PI * frequency / (period * spacing);
    axis->odd[place] = p == mirror ? 0 : axis->k[place];
    axis->centered[place] = sin(axis->odd[place] * spacing) / spacing;
    axis->mode[place] = PetscMin(p, mirror);
  }
}

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            const FsInstructions *instructions, FsAxis *axis)
{
  PetscFunctionBegin;
  const int chirp = NeedsChirp(period);
  *axis =
      (FsAxis){.size = size, .period = period, .midpoint = midpoint, .instructions = instructions};
  PetscCall(FsPassesCreate(Length(size, period), &axis->passes));
  if (chirp) PetscCall(CreateChirps(axis));
  if (chirp || midpoint) PetscCall(PetscMalloc1(2 * (size_t)size, &axis->before));
  for (PetscInt64 j = 0; axis->before && j < size; j++)
    FsUnitRoot(j * (chirp * j + midpoint), 2 * (PetscInt64)period, axis->before + 2 * j);
  PetscCall(PetscMalloc4(period, &axis->k, period, &axis->odd, period, &axis->centered, period,
                         &axis->mode));
  FillWavenumbers(spacing, axis);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAxisDestroy(FsAxis *axis)
{
  PetscFunctionBegin;
  PetscCall(FsPassesDestroy(&axis->passes));
  PetscCall(PetscFree(axis->before));
  PetscCall(PetscFree2(axis->filter, axis->after));
  PetscCall(PetscFree4(axis->k, axis->odd, axis->centered, axis->mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The convolution with the chirp, or its adjoint, from `given` entries to `wanted`. */
static void Filter(const FsAxis *axis, FsDirection direction, size_t given, size_t wanted,
                   PetscReal values[], FsAhead ahead)
{
  FsPassesForward(&axis->passes, axis->instructions, given, values, values, ahead);
  axis->instructions->rotate(axis->passes.length, axis->filter, direction, values, values);
  FsPassesBackward(&axis->passes, axis->instructions, wanted, values, values, FS_NOTHING_AHEAD);
}

void FsAxisForward(const FsAxis *axis, const PetscReal line[], PetscReal spectrum[], FsAhead ahead)
{
  const size_t size = (size_t)axis->size, period = (size_t)axis->period;
  if (axis->before) axis->instructions->rotate(size, axis->before, FS_FORWARD, line, spectrum);
  if (axis->filter) {
    Filter(axis, FS_FORWARD, size, period, spectrum, ahead);
    axis->instructions->rotate(period, axis->after, FS_FORWARD, spectrum, spectrum);
  } else
    FsPassesForward(&axis->passes, axis->instructions, size, axis->before ? spectrum : line,
                    spectrum, ahead);
}

void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], PetscReal line[], FsAhead ahead)
{
  const size_t size = (size_t)axis->size, period = (size_t)axis->period;
  if (axis->filter) {
    axis->instructions->rotate(period, axis->after, FS_BACKWARD, spectrum, spectrum);
    Filter(axis, FS_BACKWARD, period, size, spectrum, ahead);
  } else
    FsPassesBackward(&axis->passes, axis->instructions, size, spectrum,
                     axis->before ? spectrum : line, ahead);
  if (axis->before) axis->instructions->rotate(size, axis->before, FS_BACKWARD, spectrum, line);
}
