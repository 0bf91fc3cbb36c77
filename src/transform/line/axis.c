#include "transform/line/axis.h"

#include "base/memory.h"
#include "transform/line/instructions.h"

static void FillWavenumbers(PetscReal spacing, FsAxis *axis)
{
  const PetscInt period = axis->order.period, midpoint = axis->order.midpoint;
  for (PetscInt p = 0; p < period; p++) {
    const PetscInt place = FsPlace(&axis->order, p), mirror = period - p - midpoint;
    const PetscReal frequency = (p <= mirror ? p : p - period) + 0.5 * midpoint;
    axis->k[place] = 2 * PETSC_PI * frequency / (period * spacing);
    axis->odd[place] = p == mirror ? 0 : axis->k[place];
    axis->mode[place] = PetscMin(p, mirror);
  }
}

static PetscErrorCode Plan(FreeSpacePlanner planner, FsAxis *axis)
{
  PetscFunctionBegin;
  const int length = (int)axis->order.length, count = (int)(axis->order.period / length);
  const int pitch = (int)(axis->residues.pitch / 2);
  /* Timing the candidates for a very long line takes far longer than it saves. */
  if (planner == FREESPACE_PLANNER_MEASURE && axis->order.period / axis->order.halves > 1 << 15)
    planner = FREESPACE_PLANNER_ESTIMATE;
  const unsigned flags = FsPlannerFlags(planner);
  PetscReal *scratch;
  PetscCall(FsAllocate(FsAxisScratch(axis) + FsPitch((size_t)axis->order.period), &scratch));
  fftw_complex *y = (fftw_complex *)scratch;
  fftw_complex *spectrum = (fftw_complex *)(scratch + FsAxisScratch(axis));
  axis->forward = fftw_plan_many_dft(1, &length, count, y, NULL, 1, pitch, spectrum, NULL, 1,
                                     length, FFTW_FORWARD, flags);
  axis->backward = fftw_plan_many_dft(1, &length, count, spectrum, NULL, 1, length, y, NULL, 1,
                                      pitch, FFTW_BACKWARD, flags | FFTW_DESTROY_INPUT);
  PetscCall(FsFree(&scratch));
  PetscCheck(axis->forward && axis->backward, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "FFTW could not plan a transform of length %d", length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            FreeSpacePlanner planner, FsAxis *axis)
{
  PetscFunctionBegin;
  const FsOrdering order = FsChooseOrdering(size, period, midpoint);
  const FsShifts shifts = order.halves == 2 ? FS_BOTH_SHIFTS : midpoint ? FS_SHIFTED : FS_UNSHIFTED;
  const PetscInt filled = order.halves == 2 ? order.radix : (size - 1) / order.length + 1;
  *axis = (FsAxis){.size = size,
                   .extent = filled * order.length,
                   .order = order,
                   .residues = {.radix = (int)order.radix,
                                .filled = (int)filled,
                                .shifts = shifts,
                                .length = (size_t)order.length,
                                .pitch = FsPitch((size_t)order.length)}};
  PetscCall(PetscMalloc3(period, &axis->k, period, &axis->odd, period, &axis->mode));
  FillWavenumbers(spacing, axis);
  PetscCall(FsResiduesSetUp(&axis->residues, FsInstructionSet(0)));
  PetscCall(Plan(planner, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAxisDestroy(FsAxis *axis)
{
  PetscFunctionBegin;
  if (axis->forward) fftw_destroy_plan(axis->forward);
  if (axis->backward) fftw_destroy_plan(axis->backward);
  PetscCall(FsResiduesDestroy(&axis->residues));
  PetscCall(PetscFree3(axis->k, axis->odd, axis->mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pass would only copy. */
static int IsPlain(const FsAxis *axis, size_t step)
{
  return step == 2 && axis->residues.radix == 1 && axis->residues.shifts == FS_UNSHIFTED;
}

void FsAxisForward(const FsAxis *axis, FsStrided line, PetscReal spectrum[], PetscReal scratch[])
{
  const int plain = IsPlain(axis, line.step);
  if (!plain) axis->residues.instructions->split(&axis->residues, &line, scratch);
  fftw_execute_dft(axis->forward, (fftw_complex *)(plain ? line.values : scratch),
                   (fftw_complex *)spectrum);
}

void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], FsStrided line, PetscReal scratch[])
{
  const int plain = IsPlain(axis, line.step);
  fftw_execute_dft(axis->backward, (fftw_complex *)spectrum,
                   (fftw_complex *)(plain ? line.values : scratch));
  if (!plain) axis->residues.instructions->merge(&axis->residues, scratch, &line);
}
