#include "transform/convolve/planes.h"

#include "base/memory.h"
#include "base/threads.h"

#include <string.h>

/* One thread's arrays. */
typedef struct {
  PetscReal *scratch;
  PetscReal *line; /* a row that had to be copied */
  PetscReal *spectrum;
  PetscReal *rows; /* [z][k_y] */
  size_t row_pitch, size;
} Work;

static const FsAxis *RowAxis(const FsPlanes *planes)
{
  return planes->middle.size ? &planes->middle : &planes->last;
}

static Work Carve(const FsPlanes *planes, PetscReal *memory)
{
  const FsAxis *middle = &planes->middle, *last = &planes->last;
  Work work = {.row_pitch = FsPitch((size_t)middle->order.period)};
  const size_t sizes[] = {PetscMax(FsAxisScratch(middle), FsAxisScratch(last)),
                          FsPitch((size_t)RowAxis(planes)->extent),
                          FsPitch((size_t)last->order.period),
                          middle->size ? (size_t)last->extent * work.row_pitch : 0};
  PetscReal **arrays[] = {&work.scratch, &work.line, &work.spectrum, &work.rows};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++) {
    *arrays[i] = memory ? memory + work.size : NULL;
    work.size += sizes[i];
  }
  return work;
}

PetscErrorCode FsPlanesSetUp(FsPlanes *planes, const FsAxis *first, PetscInt threads)
{
  PetscFunctionBegin;
  planes->first = first;
  planes->work_size = FsThreadPitch(Carve(planes, NULL).size);
  PetscCall(FsAllocate(planes->work_size * (size_t)threads, &planes->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPlanesDestroy(FsPlanes *planes)
{
  PetscFunctionBegin;
  PetscCall(FsAxisDestroy(&planes->middle));
  PetscCall(FsAxisDestroy(&planes->last));
  PetscCall(FsFree(&planes->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetWavenumber(FsLine *line, int slot, const FsAxis *axis, PetscInt place)
{
  line->k[slot] = axis->k[place];
  line->odd[slot] = axis->odd[place];
  line->mode[slot] = axis->mode[place];
}

/* A row is used where it lies, unless it is in several pieces or needs padding. */
static PetscReal *RowInPlace(const FsPlanes *planes, const FsPlane *plane, PetscInt row)
{
  return RowAxis(planes)->size == RowAxis(planes)->extent ? FsPlaneRow(plane, row) : NULL;
}

static const PetscReal *NextRow(const FsPlanes *planes, const FsPlane *plane, PetscInt row)
{
  return planes->middle.size && row + 1 < planes->last.size ? FsPlaneRow(plane, row + 1) : NULL;
}

static void ForwardRow(const FsPlanes *planes, const FsPlane *plane, PetscInt row, const Work *work,
                       PetscReal spectrum[])
{
  PetscReal *values = RowInPlace(planes, plane, row);
  if (!values) {
    FsPlaneGetRow(plane, row, values = work->line);
    FsAxisPad(RowAxis(planes), values);
  }
  FsAxisForward(RowAxis(planes), FsContiguous(values, NextRow(planes, plane, row)), spectrum,
                work->scratch);
}

static void BackwardRow(const FsPlanes *planes, const FsPlane *plane, PetscInt row,
                        const Work *work, PetscReal spectrum[])
{
  PetscReal *values = RowInPlace(planes, plane, row);
  FsAxisBackward(RowAxis(planes), spectrum,
                 FsContiguous(values ? values : work->line, NextRow(planes, plane, row)),
                 work->scratch);
  if (!values) FsPlanePutRow(plane, row, work->line);
}

/* Four columns share their cache lines, and each prefetches a quarter of the next four's. */
static void ConvolveColumns(const FsPlanes *planes, const Work *work, FsLine *line)
{
  const FsAxis *axis = &planes->last;
  const size_t pitch = work->row_pitch, quarter = (size_t)axis->extent / 4 * pitch;
  memset(work->rows + (size_t)axis->size * pitch, 0,
         (size_t)(axis->extent - axis->size) * pitch * sizeof(PetscReal));
  for (size_t c = 0; c < (size_t)planes->middle.order.period; c++) {
    FsStrided column = {work->rows + 2 * c, pitch, work->rows + (c / 4 + 1) * 8 + c % 4 * quarter,
                        pitch};
    SetWavenumber(line, 1, &planes->middle, (PetscInt)c);
    FsAxisForward(axis, column, work->spectrum, work->scratch);
    planes->multiply(line, planes->context);
    column.ahead_step = 0;
    if (planes->backward) FsAxisBackward(axis, work->spectrum, column, work->scratch);
  }
}

void FsPlanesConvolve(const FsPlane *plane, PetscInt thread, void *context)
{
  const FsPlanes *planes = context;
  const FsAxis *last = &planes->last;
  const Work work = Carve(planes, planes->work + planes->work_size * (size_t)thread);
  FsLine line = {.count = last->order.period,
                 .line_k = last->k,
                 .line_odd = last->odd,
                 .line_mode = last->mode,
                 .thread = thread,
                 .values = work.spectrum};
  SetWavenumber(&line, 0, planes->first, FsPlace(&planes->first->order, plane->index));

  if (!planes->middle.size) {
    ForwardRow(planes, plane, 0, &work, work.spectrum);
    planes->multiply(&line, planes->context);
    if (planes->backward) BackwardRow(planes, plane, 0, &work, work.spectrum);
    return;
  }
  for (PetscInt z = 0; z < last->size; z++)
    ForwardRow(planes, plane, z, &work, work.rows + z * work.row_pitch);
  ConvolveColumns(planes, &work, &line);
  for (PetscInt z = 0; planes->backward && z < last->size; z++)
    BackwardRow(planes, plane, z, &work, work.rows + z * work.row_pitch);
}
