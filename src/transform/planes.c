#include "transform/planes.h"

#include "base/memory.h"
#include "transform/simd.h"

/* Columns are copied out of the plane one cache line's width at a time. */
enum { TILE = 4 };

/* One thread's arrays. */
typedef struct {
  PetscReal *scratch;
  PetscReal *line; /* a row that had to be copied together */
  PetscReal *spectrum, *tile;
  PetscReal *rows; /* [z][k_y] */
  size_t tile_pitch, row_pitch, size;
} Work;

static Work Carve(const FsPlanes *planes, PetscReal *memory)
{
  const FsAxis *middle = &planes->middle, *last = &planes->last;
  const size_t tile_pitch = FsPitch((size_t)last->size),
               row_pitch = FsPitch((size_t)middle->period);
  const size_t sizes[] = {PetscMax(FsAxisScratch(middle), FsAxisScratch(last)),
                          FsPitch((size_t)(middle->size ? middle->size : last->size)),
                          FsPitch((size_t)last->period), middle->size ? TILE * tile_pitch : 0,
                          middle->size ? (size_t)last->size * row_pitch : 0};
  Work work = {.tile_pitch = tile_pitch, .row_pitch = row_pitch};
  PetscReal **arrays[] = {&work.scratch, &work.line, &work.spectrum, &work.tile, &work.rows};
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
  planes->work_size = Carve(planes, NULL).size;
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

static void ConvolveLine(const FsPlanes *planes, const Work *work, FsLine *line, PetscReal values[])
{
  const FsAxis *axis = &planes->last;
  FsAxisForward(axis, values, work->spectrum, work->scratch);
  for (line->half = 0; line->half < axis->halves; line->half++) {
    const size_t start = (size_t)line->half * (size_t)axis->length;
    line->line_k = axis->k + start;
    line->line_odd = axis->odd + start;
    line->line_mode = axis->mode + start;
    line->values = work->spectrum + 2 * start;
    planes->multiply(line, planes->context);
  }
  if (planes->backward) FsAxisBackward(axis, work->spectrum, values, work->scratch);
}

/* The rows' pitch leaves room for a whole last tile. */
FS_VECTORISED static void GetTile(const Work *work, size_t rows, const PetscReal columns[])
{
  const size_t down = work->row_pitch, across = work->tile_pitch;
  PetscReal *tile = work->tile;
  size_t z = 0;
  for (; z + 2 <= rows; z += 2, columns += 2 * down, tile += 4) {
    for (size_t c = 0; c < TILE; c += 2) {
      const FsQuad upper = QUAD(columns + 2 * c), lower = QUAD(columns + down + 2 * c);
      QUAD(tile + c * across) = SHUFFLE(upper, lower, 0, 1, 4, 5);
      QUAD(tile + (c + 1) * across) = SHUFFLE(upper, lower, 2, 3, 6, 7);
    }
  }
  for (size_t c = 0; z < rows && c < TILE; c++) PAIR(tile + c * across) = PAIR(columns + 2 * c);
}

FS_VECTORISED static void PutTile(const Work *work, size_t rows, PetscReal columns[])
{
  const size_t down = work->row_pitch, across = work->tile_pitch;
  const PetscReal *tile = work->tile;
  size_t z = 0;
  for (; z + 2 <= rows; z += 2, columns += 2 * down, tile += 4) {
    for (size_t c = 0; c < TILE; c += 2) {
      const FsQuad left = QUAD(tile + c * across), right = QUAD(tile + (c + 1) * across);
      QUAD(columns + 2 * c) = SHUFFLE(left, right, 0, 1, 4, 5);
      QUAD(columns + down + 2 * c) = SHUFFLE(left, right, 2, 3, 6, 7);
    }
  }
  for (size_t c = 0; z < rows && c < TILE; c++) PAIR(columns + 2 * c) = PAIR(tile + c * across);
}

static void ConvolveColumns(const FsPlanes *planes, const Work *work, FsLine *line)
{
  const PetscInt columns = planes->middle.period;
  for (PetscInt first = 0; first < columns; first += TILE) {
    GetTile(work, (size_t)planes->last.size, work->rows + 2 * (size_t)first);
    for (PetscInt c = first; c < PetscMin(first + TILE, columns); c++) {
      SetWavenumber(line, 1, &planes->middle, c);
      ConvolveLine(planes, work, line, work->tile + (size_t)(c - first) * work->tile_pitch);
    }
    PutTile(work, (size_t)planes->last.size, work->rows + 2 * (size_t)first);
  }
}

static PetscReal *ReadRow(const FsPlane *plane, PetscInt row, const Work *work)
{
  PetscReal *values = FsPlaneRow(plane, row);
  if (!values) FsPlaneGetRow(plane, row, values = work->line);
  return values;
}

void FsPlanesConvolve(const FsPlane *plane, PetscInt thread, void *context)
{
  const FsPlanes *planes = context;
  const Work work = Carve(planes, planes->work + planes->work_size * (size_t)thread);
  FsLine line = {.count = planes->last.length, .thread = thread};
  SetWavenumber(&line, 0, planes->first, FsAxisPlace(planes->first, plane->index));

  if (!planes->middle.size) {
    PetscReal *values = ReadRow(plane, 0, &work);
    ConvolveLine(planes, &work, &line, values);
    if (values == work.line) FsPlanePutRow(plane, 0, values);
    return;
  }
  for (PetscInt z = 0; z < planes->last.size; z++)
    FsAxisForward(&planes->middle, ReadRow(plane, z, &work), work.rows + z * work.row_pitch,
                  work.scratch);
  ConvolveColumns(planes, &work, &line);
  for (PetscInt z = 0; planes->backward && z < planes->last.size; z++) {
    PetscReal *values = FsPlaneRow(plane, z);
    FsAxisBackward(&planes->middle, work.rows + z * work.row_pitch, values ? values : work.line,
                   work.scratch);
    if (!values) FsPlanePutRow(plane, z, work.line);
  }
}
