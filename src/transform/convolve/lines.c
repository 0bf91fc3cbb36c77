/* Two real lines a and b go through one complex transform, of z = a + ib. Their spectra are
   A(k) = (Z(k) + conj Z(−k))/2 and B(k) = (Z(k) − conj Z(−k))/(2i), which are separated while a
   batch of transforms is transposed into the planes. */
#include "transform/convolve/lines.h"

#include "base/memory.h"
#include "base/simd.h"
#include "base/threads.h"

/* Transforms whose results are transposed together. */
enum { BATCH = 8, PREFETCH_PLANES = 8 };

static size_t SpectrumPitch(const FsLines *lines)
{
  return FsPitch((size_t)lines->axis.order.period);
}

PetscErrorCode FsLinesSetUp(FsLines *lines, FsFieldKind kind, size_t count, PetscInt threads)
{
  PetscFunctionBegin;
  const FsAxis *axis = &lines->axis;
  const FsOrdering *order = &axis->order;
  lines->kind = kind;
  lines->count = count;
  lines->threads = threads;
  lines->planes =
      kind == FS_FIELD_REAL ? FsModeCount(order->period, order->midpoint) : order->period;

  PetscCall(PetscMalloc1(lines->planes, &lines->places));
  for (PetscInt place = 0, count = 0; place < order->period; place++) {
    const PetscInt p = axis->k[place] < 0
                           ? order->period - (PetscInt)order->midpoint - axis->mode[place]
                           : axis->mode[place];
    if (p < lines->planes)
      lines->places[count++] =
          (FsPlaces){p, 2 * (size_t)place, 2 * (size_t)FsMirrorPlace(order, p)};
  }
  lines->work_size = FsThreadPitch(BATCH * SpectrumPitch(lines) + FsPitch((size_t)axis->extent) +
                                   FsAxisScratch(axis));
  PetscCall(FsAllocate(lines->work_size * (size_t)threads, &lines->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsLinesDestroy(FsLines *lines)
{
  PetscFunctionBegin;
  PetscCall(FsAxisDestroy(&lines->axis));
  PetscCall(PetscFree(lines->places));
  PetscCall(FsFree(&lines->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = a + ib. */
FS_VECTORISED static void Interleave(size_t size, const PetscReal a[], const PetscReal b[],
                                     size_t stride, PetscReal z[])
{
  size_t j = 0;
  for (; stride == 1 && j + 4 <= size; j += 4) {
    const FsQuad re = QUAD(a + j), im = QUAD(b + j);
    QUAD(z + 2 * j) = SHUFFLE(re, im, 0, 4, 1, 5);
    QUAD(z + 2 * j + 4) = SHUFFLE(re, im, 2, 6, 3, 7);
  }
  for (; j < size; j++) PAIR(z + 2 * j) = (FsPair){a[j * stride], b[j * stride]};
}

/* a + ib = scale z. If a and b are the same line, it gets the real part. */
FS_VECTORISED static void Separate(size_t size, const PetscReal z[], PetscReal scale, PetscReal a[],
                                   PetscReal b[], size_t stride)
{
  size_t j = 0;
  for (; stride == 1 && j + 4 <= size; j += 4) {
    const FsQuad low = scale * QUAD(z + 2 * j), high = scale * QUAD(z + 2 * j + 4);
    QUAD(b + j) = SHUFFLE(low, high, 1, 3, 5, 7);
    QUAD(a + j) = SHUFFLE(low, high, 0, 2, 4, 6);
  }
  for (; j < size; j++) {
    b[j * stride] = scale * z[2 * j + 1];
    a[j * stride] = scale * z[2 * j];
  }
}

/* A batch: its transforms, and where they start in a piece and how many reals they fill there. */
typedef struct {
  size_t first, transforms, offset, reals;
  PetscReal *spectra, *line, *scratch;
} Batch;

static size_t LinesPerTransform(const FsLines *lines)
{
  return lines->kind == FS_FIELD_REAL ? 2 : 1;
}

static size_t BatchCount(const FsLines *lines)
{
  const size_t batch_lines = LinesPerTransform(lines) * BATCH;
  return (lines->count + batch_lines - 1) / batch_lines;
}

/* An odd last line is paired with itself. The pieces are padded, so its twin has a place. */
static Batch GetBatch(const FsLines *lines, size_t index)
{
  const size_t each = LinesPerTransform(lines), first = index * each * BATCH;
  const size_t transforms = PetscMin(BATCH, (lines->count - first + each - 1) / each);
  PetscReal *spectra = lines->work + lines->work_size * (size_t)FsThread();
  PetscReal *line = spectra + BATCH * SpectrumPitch(lines);
  return (Batch){.first = first,
                 .transforms = transforms,
                 .offset = 2 * first,
                 .reals = 2 * each * transforms,
                 .spectra = spectra,
                 .line = line,
                 .scratch = line + FsPitch((size_t)lines->axis.extent)};
}

/* The offsets in the field of the real and the imaginary part of a transform's input. */
static void Locate(const FsLines *lines, const Batch *batch, size_t transform, size_t stride,
                   size_t offsets[2])
{
  const size_t line = batch->first + LinesPerTransform(lines) * transform;
  const size_t line_reals = (size_t)lines->axis.size * stride;
  offsets[0] = line * line_reals;
  if (lines->kind == FS_FIELD_COMPLEX) offsets[1] = offsets[0] + 1;
  else offsets[1] = offsets[0] + (line + 1 < lines->count ? line_reals : 0);
}

/* The input or output of the transform after the one at `offset`. */
static const PetscReal *NextLines(const FsLines *lines, const PetscReal field[], size_t offset,
                                  size_t stride)
{
  const size_t line_reals = (size_t)lines->axis.size * stride;
  offset += LinesPerTransform(lines) * line_reals;
  return offset < lines->count * line_reals ? field + offset : NULL;
}

/* The planes are too many streams for the processor's own prefetcher. */
static inline void PrefetchPiece(const FsLines *lines, const Batch *batch,
                                 PetscReal *const pieces[], PetscInt p)
{
  if (p >= lines->planes) return;
  for (size_t i = 0; i < batch->reals; i += 8)
    __builtin_prefetch(pieces[lines->places[p].plane] + batch->offset + i);
}

FS_VECTORISED static void Scatter(const FsLines *lines, const Batch *batch,
                                  PetscReal *const pieces[])
{
  const size_t pitch = SpectrumPitch(lines), transforms = batch->transforms;
  for (PetscInt p = 0; p < lines->planes; p++) {
    PrefetchPiece(lines, batch, pieces, p + PREFETCH_PLANES);
    PetscReal *out = pieces[lines->places[p].plane] + batch->offset;
    const PetscReal *z = batch->spectra + lines->places[p].plus;
    const PetscReal *m = batch->spectra + lines->places[p].minus;
    if (lines->kind == FS_FIELD_COMPLEX) {
      for (size_t t = 0; t < transforms; t++) PAIR(out + 2 * t) = PAIR(z + t * pitch);
      continue;
    }
    for (size_t t = 0; t < transforms; t++, z += pitch, m += pitch) {
      const FsQuad plus = QUAD(z), minus = QUAD(m);
      QUAD(out + 4 * t) = SHUFFLE(plus, plus, 0, 1, 1, 0) * (FsQuad){0.5, 0.5, 0.5, -0.5} +
                          SHUFFLE(minus, minus, 0, 1, 1, 0) * (FsQuad){0.5, -0.5, 0.5, 0.5};
    }
  }
}

FS_VECTORISED static void Gather(const FsLines *lines, const Batch *batch,
                                 PetscReal *const pieces[])
{
  const size_t pitch = SpectrumPitch(lines), transforms = batch->transforms;
  for (PetscInt p = 0; p < lines->planes; p++) {
    PrefetchPiece(lines, batch, pieces, p + PREFETCH_PLANES);
    const PetscReal *in = pieces[lines->places[p].plane] + batch->offset;
    PetscReal *z = batch->spectra + lines->places[p].plus,
              *m = batch->spectra + lines->places[p].minus;
    if (lines->kind == FS_FIELD_COMPLEX) {
      for (size_t t = 0; t < transforms; t++) PAIR(z + t * pitch) = PAIR(in + 2 * t);
      continue;
    }
    if (z == m) {
      /* The plane is real but for round-off, which would pass from each line to its twin. */
      for (size_t t = 0; t < transforms; t++)
        PAIR(z + t * pitch) = (FsPair){in[4 * t], in[4 * t + 2]};
      continue;
    }
    for (size_t t = 0; t < transforms; t++, z += pitch, m += pitch) {
      const FsPair a = PAIR(in + 4 * t), b = PAIR(in + 4 * t + 2), swapped = {b[1], b[0]};
      PAIR(m) = swapped + a * (FsPair){1, -1};
      PAIR(z) = a + swapped * (FsPair){-1, 1};
    }
  }
}

void FsLinesForward(const FsLines *lines, const PetscReal field[], PetscInt stride,
                    PetscReal *const pieces[])
{
  const size_t batches = BatchCount(lines);
  FS_PARALLEL_FOR(lines->threads, FsLongChunk(batches, lines->threads))
  for (size_t index = 0; index < batches; index++) {
    const Batch batch = GetBatch(lines, index);
    FsAxisPad(&lines->axis, batch.line);
    for (size_t t = 0; t < batch.transforms; t++) {
      size_t at[2];
      Locate(lines, &batch, t, (size_t)stride, at);
      Interleave((size_t)lines->axis.size, field + at[0], field + at[1], (size_t)stride,
                 batch.line);
      FsAxisForward(&lines->axis,
                    FsContiguous(batch.line, NextLines(lines, field, at[0], (size_t)stride)),
                    batch.spectra + t * SpectrumPitch(lines), batch.scratch);
    }
    Scatter(lines, &batch, pieces);
  }
}

void FsLinesBackward(const FsLines *lines, PetscReal *const pieces[], PetscReal scale,
                     PetscReal field[], PetscInt stride)
{
  const size_t batches = BatchCount(lines);
  /* The twin of an odd last line was not multiplied, so its round-off could swamp the line. */
  for (PetscInt p = 0; lines->count % LinesPerTransform(lines) && p < lines->planes; p++)
    PAIR(pieces[p] + 2 * lines->count) = (FsPair){0, 0};
  FS_PARALLEL_FOR(lines->threads, FsLongChunk(batches, lines->threads))
  for (size_t index = 0; index < batches; index++) {
    const Batch batch = GetBatch(lines, index);
    Gather(lines, &batch, pieces);
    for (size_t t = 0; t < batch.transforms; t++) {
      size_t at[2];
      Locate(lines, &batch, t, (size_t)stride, at);
      FsAxisBackward(&lines->axis, batch.spectra + t * SpectrumPitch(lines),
                     FsContiguous(batch.line, NextLines(lines, field, at[0], (size_t)stride)),
                     batch.scratch);
      Separate((size_t)lines->axis.size, batch.line, scale, field + at[0], field + at[1],
               (size_t)stride);
    }
  }
}
