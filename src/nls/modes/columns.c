/* The rows are taken in chunks that stay in cache, and each chunk in tiles that stay in registers.
 */
#include "nls/modes/columns.h"

#include "base/threads.h"

enum { CHUNK = 256, TILE_A = 3, TILE_B = 4, TILE_ROWS = 8 };

/* Past the end of a list, a tile repeats the last column and drops the result. */
INLINE const PetscReal *Column(FsColumns list, size_t index, size_t first)
{
  return list.column[PetscMin(index, list.count - 1)] + first;
}

INLINE void DotTile(FsColumns a, FsColumns b, size_t i, size_t j, size_t first, size_t rows,
                    PetscReal sums[])
{
  const PetscReal *x[TILE_A], *y[TILE_B];
  FsQuad tile[TILE_A][TILE_B] = {0};
  UNROLLED for (size_t p = 0; p < TILE_A; p++) x[p] = Column(a, i + p, first);
  UNROLLED for (size_t q = 0; q < TILE_B; q++) y[q] = Column(b, j + q, first);
  const size_t whole = rows - rows % 4;
  for (size_t r = 0; r < whole; r += 4) {
    UNROLLED for (size_t q = 0; q < TILE_B; q++)
    {
      UNROLLED for (size_t p = 0; p < TILE_A; p++) tile[p][q] += QUAD(x[p] + r) * QUAD(y[q] + r);
    }
  }
  UNROLLED for (size_t p = 0; p < TILE_A; p++)
  {
    UNROLLED for (size_t q = 0; q < TILE_B; q++)
    {
      PetscReal sum = (tile[p][q][0] + tile[p][q][1]) + (tile[p][q][2] + tile[p][q][3]);
      for (size_t r = whole; r < rows; r++) sum += x[p][r] * y[q][r];
      if (i + p < a.count && j + q < b.count) sums[(i + p) * b.count + j + q] += sum;
    }
  }
}

FS_VECTORISED static void DotChunk(FsColumns a, FsColumns b, size_t first, size_t rows,
                                   PetscReal sums[])
{
  for (size_t i = 0; i < a.count; i += TILE_A)
    for (size_t j = 0; j < b.count; j += TILE_B) DotTile(a, b, i, j, first, rows, sums);
}

PetscErrorCode FsColumnsDot(FsField shape, FsColumns a, FsColumns b, PetscReal products[])
{
  PetscFunctionBegin;
  const size_t size = FsFieldSize(shape), count = a.count * b.count, chunk = 4 * (size_t)CHUNK;
  const size_t threads = (size_t)shape.space->tuning.threads, pitch = count + 64;
  PetscReal *sums;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(threads * pitch, &sums));
  FS_THREAD_LOOP(shape.space, schedule(static))
  for (size_t first = 0; first < size; first += chunk)
    DotChunk(a, b, first, PetscMin(chunk, size - first), sums + pitch * (size_t)FsThread());
  for (size_t i = 0; i < count; i++) {
    products[i] = 0;
    for (size_t thread = 0; thread < threads; thread++) products[i] += sums[thread * pitch + i];
  }
  PetscCall(PetscFree(sums));
  PetscCall(FsSpaceIntegrate(shape.space, (PetscInt)count, products));
  PetscCall(PetscLogFlops(2.0 * (double)size * (double)count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies a chunk of the columns into panels: TILE_ROWS rows of every column, then the next rows. */
INLINE void Pack(FsColumns in, size_t first, size_t rows, PetscReal panels[])
{
  const size_t whole = rows - rows % TILE_ROWS;
  for (size_t i = 0; i < in.count; i++) {
    const PetscReal *from = in.column[i] + first;
    PetscReal *to = panels + i * TILE_ROWS;
    for (size_t r = 0; r < whole; r += TILE_ROWS, to += in.count * TILE_ROWS) {
      QUAD(to) = QUAD(from + r);
      QUAD(to + 4) = QUAD(from + r + 4);
    }
    for (size_t r = whole; r < rows; r++) to[r - whole] = from[r];
  }
}

/* `weights` has rows of a whole number of tiles. */
FS_VECTORISED static void CombineChunk(FsColumns in, const PetscReal weights[], size_t pitch,
                                       PetscBool add, FsColumns out, size_t first, size_t rows,
                                       PetscReal panels[])
{
  Pack(in, first, rows, panels);
  for (size_t j = 0; j < out.count; j += TILE_B) {
    for (size_t r = 0; r < rows; r += TILE_ROWS) {
      const PetscReal *panel = panels + r * in.count;
      FsQuad tile[TILE_B][2] = {0};
      for (size_t i = 0; i < in.count; i++, panel += TILE_ROWS) {
        UNROLLED for (size_t q = 0; q < TILE_B; q++)
        {
          tile[q][0] += weights[i * pitch + j + q] * QUAD(panel);
          tile[q][1] += weights[i * pitch + j + q] * QUAD(panel + 4);
        }
      }
      UNROLLED for (size_t q = 0; q < TILE_B; q++)
      {
        if (j + q >= out.count) continue;
        PetscReal *to = out.column[j + q] + first + r;
        if (r + TILE_ROWS <= rows) {
          if (add) {
            tile[q][0] += QUAD(to);
            tile[q][1] += QUAD(to + 4);
          }
          QUAD(to) = tile[q][0];
          QUAD(to + 4) = tile[q][1];
        } else {
          PetscReal last[TILE_ROWS];
          QUAD(last) = tile[q][0];
          QUAD(last + 4) = tile[q][1];
          for (size_t k = 0; r + k < rows; k++) to[k] = add ? to[k] + last[k] : last[k];
        }
      }
    }
  }
}

PetscErrorCode FsColumnsCombine(FsField shape, FsColumns in, const PetscReal weights[],
                                size_t pitch, PetscBool add, FsColumns out)
{
  PetscFunctionBegin;
  const size_t size = FsFieldSize(shape), threads = (size_t)shape.space->tuning.threads;
  const size_t wide = (out.count + TILE_B - 1) / TILE_B * TILE_B, room = CHUNK * in.count;
  PetscReal *panels;
  if (!out.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsAllocate(threads * room + wide * in.count, &panels));
  PetscReal *padded = panels + threads * room;
  for (size_t i = 0; i < in.count; i++)
    for (size_t j = 0; j < out.count; j++) padded[i * wide + j] = weights[i * pitch + j];
  FS_THREAD_LOOP(shape.space, schedule(static))
  for (size_t first = 0; first < size; first += CHUNK)
    CombineChunk(in, padded, wide, add, out, first, PetscMin(CHUNK, size - first),
                 panels + room * (size_t)FsThread());
  PetscCall(FsFree(&panels));
  PetscCall(PetscLogFlops(2.0 * (double)size * (double)(in.count * out.count)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsColumnsProject(const FsBasis *basis, FsColumns columns)
{
  PetscFunctionBegin;
  PetscReal *list[PETSC_STATIC_ARRAY_LENGTH(basis->field)], *along;
  const FsColumns directions = {(size_t)basis->count, list};
  for (PetscInt i = 0; i < basis->count; i++) list[i] = basis->field[i].values;
  PetscCall(PetscMalloc1(directions.count * columns.count, &along));
  PetscCall(FsColumnsDot(basis->field[0], directions, columns, along));
  for (size_t i = 0; i < directions.count * columns.count; i++) along[i] = -along[i];
  PetscCall(
      FsColumnsCombine(basis->field[0], directions, along, columns.count, PETSC_TRUE, columns));
  PetscCall(PetscFree(along));
  PetscFunctionReturn(PETSC_SUCCESS);
}
