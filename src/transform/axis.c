#include "transform/axis.h"

#include "base/memory.h"
#include "transform/simd.h"

#include <string.h>

static void FillTables(PetscReal spacing, FsAxis *axis)
{
  const PetscInt period = axis->period;
  for (PetscInt p = 0; p < period; p++) {
    const PetscInt place = FsAxisPlace(axis, p), mirror = period - p - axis->midpoint;
    const PetscReal frequency = (p <= mirror ? p : p - period) + 0.5 * axis->midpoint;
    axis->k[place] = 2 * PETSC_PI * frequency / (period * spacing);
    axis->odd[place] = p == mirror && period > 1 ? 0 : axis->k[place];
    axis->mode[place] = PetscMin(p, mirror);
  }
  if (!axis->twist) return;
  const long double step = (axis->midpoint ? -1 : -2) * acosl(-1) / period;
  for (size_t j = 0; j < (size_t)axis->size; j++) {
    axis->twist[2 * j] = (PetscReal)cosl(step * j);
    axis->twist[2 * j + 1] = (PetscReal)sinl(step * j);
  }
}

static PetscErrorCode Plan(FreeSpacePlanner planner, FsAxis *axis)
{
  PetscFunctionBegin;
  /* Timing the candidates for a very long line takes far longer than it saves. */
  if (planner == FREESPACE_PLANNER_MEASURE && axis->length > 1 << 15)
    planner = FREESPACE_PLANNER_ESTIMATE;
  const unsigned flags = FsPlannerFlags(planner);
  PetscReal *scratch;
  PetscCall(FsAllocate(FsAxisScratch(axis), &scratch));
  fftw_complex *in = (fftw_complex *)scratch;
  fftw_complex *out = (fftw_complex *)(scratch + FsPitch((size_t)axis->length));
  axis->forward = fftw_plan_dft_1d((int)axis->length, in, out, FFTW_FORWARD, flags);
  axis->backward =
      fftw_plan_dft_1d((int)axis->length, in, out, FFTW_BACKWARD, flags | FFTW_DESTROY_INPUT);
  PetscCall(FsFree(&scratch));
  PetscCheck(axis->forward && axis->backward, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "FFTW could not plan a transform of length %" PetscInt_FMT, axis->length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            FreeSpacePlanner planner, FsAxis *axis)
{
  PetscFunctionBegin;
  const PetscInt halves = FsAxisHalves(size, period, midpoint);
  *axis = (FsAxis){.size = size,
                   .period = period,
                   .halves = halves,
                   .length = period / halves,
                   .midpoint = midpoint};
  if (halves == 2 || midpoint) PetscCall(FsAllocate(2 * (size_t)size, &axis->twist));
  PetscCall(PetscMalloc3(period, &axis->k, period, &axis->odd, period, &axis->mode));
  FillTables(spacing, axis);
  PetscCall(Plan(planner, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAxisDestroy(FsAxis *axis)
{
  PetscFunctionBegin;
  if (axis->forward) fftw_destroy_plan(axis->forward);
  if (axis->backward) fftw_destroy_plan(axis->backward);
  PetscCall(FsFree(&axis->twist));
  PetscCall(PetscFree3(axis->k, axis->odd, axis->mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = w z. */
FS_VECTORISED static void Twist(size_t count, const PetscReal w[], const PetscReal z[],
                                PetscReal out[])
{
  const FsQuad sign = {-1, 1, -1, 1};
  size_t i = 0;
  for (; i + 4 <= 2 * count; i += 4) {
    const FsQuad a = QUAD(z + i), b = QUAD(w + i);
    QUAD(out + i) = a * REAL_PARTS(b) + SWAP_PARTS(a) * IMAGINARY_PARTS(b) * sign;
  }
  if (count % 2)
    PAIR(out + i) = (FsPair){z[i] * w[i] - z[i + 1] * w[i + 1], z[i + 1] * w[i] + z[i] * w[i + 1]};
}

/* out = conj(w) z, plus `even` unless that is NULL. */
FS_VECTORISED static void Untwist(size_t count, const PetscReal w[], const PetscReal z[],
                                  const PetscReal even[], PetscReal out[])
{
  const FsQuad sign = {1, -1, 1, -1};
  size_t i = 0;
  for (; i + 4 <= 2 * count; i += 4) {
    const FsQuad a = QUAD(z + i), b = QUAD(w + i), base = even ? QUAD(even + i) : (FsQuad){0};
    QUAD(out + i) = base + a * REAL_PARTS(b) + SWAP_PARTS(a) * IMAGINARY_PARTS(b) * sign;
  }
  if (count % 2)
    PAIR(out + i) = (even ? PAIR(even + i) : (FsPair){0}) +
                    (FsPair){z[i] * w[i] + z[i + 1] * w[i + 1], z[i + 1] * w[i] - z[i] * w[i + 1]};
}

static void Execute(fftw_plan plan, const PetscReal in[], PetscReal out[])
{
  fftw_execute_dft(plan, (fftw_complex *)in, (fftw_complex *)out);
}

void FsAxisForward(const FsAxis *axis, const PetscReal line[], PetscReal spectrum[],
                   PetscReal scratch[])
{
  const size_t size = (size_t)axis->size, length = (size_t)axis->length;
  if (size < length) memset(scratch + 2 * size, 0, 2 * (length - size) * sizeof(PetscReal));
  if (axis->twist) {
    Twist(size, axis->twist, line, scratch);
    Execute(axis->forward, scratch, spectrum + (axis->midpoint ? 0 : 2 * length));
    if (axis->midpoint) return;
  }
  if (size < length) line = memcpy(scratch, line, 2 * size * sizeof(PetscReal));
  Execute(axis->forward, line, spectrum);
}

void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], PetscReal line[], PetscReal scratch[])
{
  const size_t size = (size_t)axis->size, length = (size_t)axis->length;
  PetscReal *first = size == length && !axis->twist ? line : scratch;
  Execute(axis->backward, spectrum, first);
  if (axis->twist && !axis->midpoint) {
    Execute(axis->backward, spectrum + 2 * length, spectrum);
    Untwist(size, axis->twist, spectrum, first, line);
  } else if (axis->twist) {
    Untwist(size, axis->twist, first, NULL, line);
  } else if (first != line) {
    memcpy(line, first, 2 * size * sizeof(PetscReal));
  }
}
