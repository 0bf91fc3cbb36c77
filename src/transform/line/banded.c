/* The lines of a strip are interleaved in cache, so that the sums run across the lines. */
#include "transform/line/banded.h"

#include "base/memory.h"
#include "base/simd.h"
#include "base/threads.h"
#include "transform/line/instructions.h"

static size_t ClipColumn(const FsBanded *matrix, long double column)
{
  return (size_t)PetscClipInterval(column, 0, (long double)matrix->columns);
}

PetscErrorCode FsBandedCreate(size_t rows, size_t columns, const FsBand *band, FsBanded *matrix)
{
  PetscFunctionBegin;
  *matrix = (FsBanded){.rows = rows, .columns = columns, .instructions = FsInstructionSet(0)};
  const size_t blocks = FsBandedBlocks(matrix);
  PetscCall(PetscCalloc2(blocks, &matrix->first, blocks + 1, &matrix->before));
  for (size_t b = 0; b < blocks; b++) {
    const long double low = band->offset + FS_BLOCK * b * band->row_step - band->reach;
    const long double high = low + (FS_BLOCK - 1) * band->row_step + 2 * band->reach;
    matrix->first[b] = ClipColumn(matrix, floorl(low / band->column_step) + 1);
    matrix->before[b + 1] =
        matrix->before[b] + ClipColumn(matrix, ceill(high / band->column_step)) - matrix->first[b];
  }
  PetscCall(FsAllocate(FS_BLOCK * matrix->before[blocks], &matrix->weights));
  for (size_t i = 0; i < rows; i++) {
    const size_t b = i / FS_BLOCK;
    for (size_t c = matrix->before[b], j = matrix->first[b]; c < matrix->before[b + 1]; c++, j++) {
      const long double t = band->offset + i * band->row_step - j * band->column_step;
      if (fabsl(t) < band->reach)
        matrix->weights[FS_BLOCK * c + i % FS_BLOCK] = band->profile((PetscReal)t);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsBandedDestroy(FsBanded *matrix)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(matrix->first, matrix->before));
  PetscCall(FsFree(&matrix->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t FsBandedWorkSize(const FsBanded *matrix)
{
  return FsThreadPitch(FS_STRIP * (matrix->columns + FS_BLOCK * FsBandedBlocks(matrix)));
}

/* Transposes 4 × 4 values. */
INLINE void Transpose(const PetscReal in[], size_t in_pitch, int add, PetscReal out[],
                      size_t out_pitch)
{
  const FsQuad a = QUAD(in), b = QUAD(in + in_pitch);
  const FsQuad c = QUAD(in + 2 * in_pitch), d = QUAD(in + 3 * in_pitch);
  const FsQuad ab[] = {SHUFFLE(a, b, 0, 4, 2, 6), SHUFFLE(a, b, 1, 5, 3, 7)};
  const FsQuad cd[] = {SHUFFLE(c, d, 0, 4, 2, 6), SHUFFLE(c, d, 1, 5, 3, 7)};
  const FsQuad rows[] = {SHUFFLE(ab[0], cd[0], 0, 1, 4, 5), SHUFFLE(ab[1], cd[1], 0, 1, 4, 5),
                         SHUFFLE(ab[0], cd[0], 2, 3, 6, 7), SHUFFLE(ab[1], cd[1], 2, 3, 6, 7)};
  UNROLLED
  for (size_t r = 0; r < 4; r++) {
    if (add) QUAD(out + r * out_pitch) += rows[r];
    else QUAD(out + r * out_pitch) = rows[r];
  }
}

/* A strip: its lines, the reals from one to the next, and its thread's interleaved arrays. */
typedef struct {
  size_t first, width, pitch;
  size_t whole; /* the values of a line that go four at a time */
  PetscReal *in, *out;
} Strip;

INLINE Strip GetStrip(const FsBanded *matrix, const FsBandedLines *lines, size_t length,
                      size_t first)
{
  const size_t width = PetscMin(FS_STRIP, lines->count - first);
  PetscReal *work = lines->work + FsBandedWorkSize(matrix) * (size_t)FsThread();
  return (Strip){.first = first,
                 .width = width,
                 .pitch = length * lines->stride,
                 .whole = width == FS_STRIP && lines->stride == 1 ? length / 4 * 4 : 0,
                 .in = work,
                 .out = work + FS_STRIP * matrix->columns};
}

INLINE int HasNext(const FsBandedLines *lines, const Strip *strip)
{
  return strip->first + 2 * (size_t)FS_STRIP <= lines->count;
}

INLINE FsStream NextLines(const FsBandedLines *lines, const Strip *strip, const PetscReal values[])
{
  if (!HasNext(lines, strip)) return (FsStream){0};
  return (FsStream){values + FS_STRIP * strip->pitch, strip->pitch, FS_STRIP};
}

INLINE FsStream NextTurned(const FsBandedLines *lines, const Strip *strip, const PetscReal turned[],
                           size_t length)
{
  if (!HasNext(lines, strip)) return (FsStream){0};
  /* A run that is not aligned shares its first cache line with this strip, so aim at the later
   * ones. */
  return (FsStream){turned + FS_STRIP + 7, length, lines->count};
}

INLINE void CopyRows(size_t rows, size_t width, const PetscReal in[], size_t in_pitch,
                     PetscReal out[], size_t out_pitch)
{
  for (size_t i = 0; i < rows; i++, in += in_pitch, out += out_pitch) {
    if (width == FS_STRIP) {
      UNROLLED
      for (size_t l = 0; l < FS_STRIP; l += 4) QUAD(out + l) = QUAD(in + l);
    }
    for (size_t l = 0; width < FS_STRIP && l < width; l++) out[l] = in[l];
  }
}

FS_VECTORISED static void StripFromLines(const FsBanded *matrix, const FsBandedLines *lines,
                                         size_t first, const PetscReal values[], PetscReal turned[])
{
  const Strip s = GetStrip(matrix, lines, matrix->columns, first);
  values += first * s.pitch;
  turned += first;
  for (size_t l = 0; l < FS_STRIP; l += 4)
    for (size_t j = 0; j < s.whole; j += 4)
      Transpose(values + l * s.pitch + j, s.pitch, 0, s.in + FS_STRIP * j + l, FS_STRIP);
  for (size_t l = 0; l < s.width; l++)
    for (size_t j = s.whole; j < matrix->columns; j++)
      s.in[FS_STRIP * j + l] = values[l * s.pitch + j * lines->stride];
  const FsStream ahead[] = {NextLines(lines, &s, values),
                            NextTurned(lines, &s, turned, matrix->rows)};
  matrix->instructions->multiply(matrix, s.in, s.out, ahead);
  CopyRows(matrix->rows, s.width, s.out, FS_STRIP, turned, lines->count);
}

FS_VECTORISED static void StripToLines(const FsBanded *matrix, const FsBandedLines *lines,
                                       size_t first, const PetscReal turned[], int add,
                                       PetscReal values[])
{
  const Strip s = GetStrip(matrix, lines, matrix->rows, first);
  values += first * s.pitch;
  turned += first;
  CopyRows(matrix->columns, s.width, turned, lines->count, s.in, FS_STRIP);
  const FsStream ahead[] = {NextLines(lines, &s, values),
                            NextTurned(lines, &s, turned, matrix->columns)};
  matrix->instructions->multiply(matrix, s.in, s.out, ahead);
  for (size_t l = 0; l < FS_STRIP; l += 4)
    for (size_t i = 0; i < s.whole; i += 4)
      Transpose(s.out + FS_STRIP * i + l, FS_STRIP, add, values + l * s.pitch + i, s.pitch);
  for (size_t l = 0; l < s.width; l++) {
    for (size_t i = s.whole; i < matrix->rows; i++) {
      PetscReal *value = values + l * s.pitch + i * lines->stride;
      *value = (add ? *value : 0) + s.out[FS_STRIP * i + l];
    }
  }
}

void FsBandedFromLines(const FsBanded *matrix, const FsBandedLines *lines, const PetscReal values[],
                       PetscReal turned[])
{
  FS_PARALLEL_FOR(lines->threads, FsLongChunk(lines->count / FS_STRIP, lines->threads))
  for (size_t first = 0; first < lines->count; first += FS_STRIP)
    StripFromLines(matrix, lines, first, values, turned);
}

void FsBandedToLines(const FsBanded *matrix, const FsBandedLines *lines, const PetscReal turned[],
                     InsertMode mode, PetscReal values[])
{
  FS_PARALLEL_FOR(lines->threads, FsLongChunk(lines->count / FS_STRIP, lines->threads))
  for (size_t first = 0; first < lines->count; first += FS_STRIP)
    StripToLines(matrix, lines, first, turned, mode == ADD_VALUES, values);
}
