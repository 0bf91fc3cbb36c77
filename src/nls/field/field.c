#include "nls/field/field.h"

#include <stdint.h>
#include <string.h>

/* The reals of a field that a loop keeps in the first cache while it goes through others. */
enum { RUN = 1024 };

PetscErrorCode FsFieldGet(FsSpace *space, PetscInt components, PetscInt parts, FsField *field)
{
  *field = (FsField){space, components, parts, NULL};
  return FsSpaceBorrow(space, FsFieldSize(*field), &field->values);
}

PetscErrorCode FsFieldsGet(FsField shape, PetscInt count, FsField fields[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++)
    PetscCall(FsFieldGet(shape.space, shape.components, shape.parts, &fields[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldsRestore(PetscInt count, FsField fields[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) PetscCall(FsSpaceReturn(fields[i].space, &fields[i].values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsFieldZero(FsField field)
{
  memset(field.values, 0, FsFieldSize(field) * sizeof(PetscReal));
}

void FsFieldCopy(FsField in, FsField out)
{
  if (in.values != out.values) memcpy(out.values, in.values, FsFieldSize(in) * sizeof(PetscReal));
}

FS_VECTORISED static void CombineRun(size_t count, PetscReal a, const PetscReal x[], PetscReal b,
                                     const PetscReal y[], PetscReal out[])
{
  FS_SIMD_LOOP()
  for (size_t i = 0; i < count; i++) out[i] = a * x[i] + b * y[i];
}

/* Four fields at once keep more of the memory's bandwidth busy. */
FS_VECTORISED static void AddFour(size_t count, const PetscReal factors[4], const FsField fields[4],
                                  size_t first, PetscReal sum[])
{
  const PetscReal *w = fields[0].values + first, *x = fields[1].values + first;
  const PetscReal *y = fields[2].values + first, *z = fields[3].values + first;
  const PetscReal a = factors[0], b = factors[1], c = factors[2], d = factors[3];
  FS_SIMD_LOOP()
  for (size_t i = 0; i < count; i++) sum[i] += a * w[i] + b * x[i] + c * y[i] + d * z[i];
}

void FsFieldsCombine(PetscReal a, FsField in, PetscInt count, const PetscReal factors[],
                     const FsField fields[], FsField out)
{
  const size_t size = FsFieldSize(in);
  FS_THREAD_LOOP(in.space, )
  for (size_t i = 0; i < size; i += RUN) {
    const size_t run = PetscMin(size - i, RUN);
    PetscReal *sum = out.values + i;
    CombineRun(run, a, in.values + i, count ? factors[0] : 0, (count ? fields[0] : in).values + i,
               sum);
    PetscInt k = 1;
    for (; k + 4 <= count; k += 4) AddFour(run, factors + k, fields + k, i, sum);
    for (; k < count; k++) CombineRun(run, 1, sum, factors[k], fields[k].values + i, sum);
  }
}

void FsFieldCombine(PetscReal a, FsField x, PetscReal b, FsField y, FsField out)
{
  FsFieldsCombine(a, x, 1, &b, &y, out);
}

void FsFieldScale(const PetscReal factor[], FsField field)
{
  for (PetscInt j = 0; j < field.components; j++) {
    const FsField one = FsFieldComponent(field, j);
    FsFieldCombine(factor[j], one, 0, one, one);
  }
}

void FsFieldTimesComplex(PetscReal re, PetscReal im, FsField in, FsField out)
{
  const size_t size = FsFieldSize(in) / 2;
  const PetscReal *from = in.values;
  PetscReal *to = out.values;
  FS_NODE_LOOP(in.space, )
  for (size_t i = 0; i < size; i++) {
    const PetscReal x = from[2 * i], y = from[2 * i + 1];
    to[2 * i] = x * re - y * im;
    to[2 * i + 1] = x * im + y * re;
  }
}

FS_VECTORISED static void TimesReal(FsField factor, PetscInt parts, const PetscReal in[],
                                    PetscReal out[])
{
  const size_t size = FsFieldSize(factor);
  const PetscReal *by = factor.values;
  if (parts == 1) {
    FS_NODE_LOOP(factor.space, )
    for (size_t i = 0; i < size; i++) out[i] = by[i] * in[i];
  } else {
    FS_NODE_LOOP(factor.space, )
    for (size_t i = 0; i < size; i++) {
      out[2 * i] = by[i] * in[2 * i];
      out[2 * i + 1] = by[i] * in[2 * i + 1];
    }
  }
}

void FsFieldTimesReal(FsField factor, FsField in, FsField out)
{
  TimesReal(factor, in.parts, in.values, out.values);
}

void FsFieldTimesCoordinate(PetscInt axis, PetscReal origin, FsField in, FsField out)
{
  const FsSpace *space = in.space;
  const PetscInt *count = space->grid.owned.count;
  size_t run = (size_t)in.parts; /* the reals in a row that share the position */
  for (PetscInt a = 0; a < axis; a++) run *= (size_t)count[a];
  for (size_t at = 0, size = FsFieldSize(in); at < size;) {
    for (PetscInt i = 0; i < count[axis]; i++) {
      const PetscReal x = FsSpaceCoordinate(space, axis, i) - origin;
      for (const size_t end = at + run; at < end; at++) out.values[at] = x * in.values[at];
    }
  }
}

FS_VECTORISED static void Overlap(PetscReal scale, PetscInt parts, const PetscReal a[],
                                  const PetscReal b[], FsField out)
{
  const size_t size = FsFieldSize(out);
  PetscReal *to = out.values;
  if (parts == 1) {
    FS_NODE_LOOP(out.space, )
    for (size_t i = 0; i < size; i++) to[i] = scale * a[i] * b[i];
  } else {
    FS_NODE_LOOP(out.space, )
    for (size_t i = 0; i < size; i++)
      to[i] = scale * (a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1]);
  }
}

void FsFieldOverlap(PetscReal scale, FsField a, FsField b, FsField out)
{
  Overlap(scale, a.parts, a.values, b.values, out);
}

/* Four sums run side by side, since each addition waits for the one before. */
FS_VECTORISED static PetscReal SumProducts(size_t count, const PetscReal a[], const PetscReal b[])
{
  FsQuad sums[4] = {{0}};
  PetscReal rest = 0;
  size_t i = 0;
  for (; i + 16 <= count; i += 16) {
    UNROLLED
    for (size_t k = 0; k < 4; k++) sums[k] += QUAD(a + i + 4 * k) * QUAD(b + i + 4 * k);
  }
  for (; i < count; i++) rest += a[i] * b[i];
  const FsQuad sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  return (sum[0] + sum[1]) + (sum[2] + sum[3]) + rest;
}

PetscReal FsSumProducts(size_t count, const PetscReal a[], const PetscReal b[])
{
  return SumProducts(count, a, b);
}

PetscErrorCode FsFieldsDot(PetscInt count, const FsField fields[], FsField in, PetscReal dots[])
{
  const size_t size = FsFieldSize(in);
  PetscReal sums[FS_MAX_FIELDS] = {0};
  FS_THREAD_LOOP(in.space, reduction(+ : sums))
  for (size_t i = 0; i < size; i += RUN)
    for (PetscInt k = 0; k < count; k++)
      sums[k] += SumProducts(PetscMin(size - i, RUN), fields[k].values + i, in.values + i);
  memcpy(dots, sums, (size_t)count * sizeof(PetscReal));
  return FsSpaceIntegrate(in.space, count, dots);
}

PetscErrorCode FsFieldDot(FsField a, FsField b, PetscReal *dot)
{
  return FsFieldsDot(1, &a, b, dot);
}

PetscErrorCode FsFieldDots(FsField a, FsField b, PetscReal dots[])
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < a.components; j++)
    PetscCall(FsFieldDot(FsFieldComponent(a, j), FsFieldComponent(b, j), &dots[j]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldPeak(FsField field, PetscReal *peak)
{
  PetscFunctionBegin;
  const size_t size = FsFieldSize(field), parts = (size_t)field.parts;
  PetscReal most = 0;
  for (size_t i = 0; i < size; i += parts) {
    const PetscReal *z = field.values + i;
    const PetscReal density = z[0] * z[0] + (parts == 2 ? z[1] * z[1] : 0);
    most = PetscMax(most, density);
  }
  PetscCallMPI(MPI_Allreduce(&most, peak, 1, MPIU_REAL, MPI_MAX, field.space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static uint64_t Scramble(uint64_t bits)
{
  for (int round = 0; round < 3; round++) {
    bits = (bits + 1) * UINT64_C(0x9E3779B97F4A7C15); /* 2⁶⁴ over the golden ratio */
    bits ^= bits >> 29;
  }
  return bits;
}

/* A hash of the three numbers. PETSc's generators are sequences, and would depend on the ranks. */
PetscReal FsUniform(PetscInt seed, PetscInt stream, PetscInt64 index)
{
  const uint64_t key = Scramble(Scramble((uint64_t)seed) + (uint64_t)stream);
  return ((PetscReal)(Scramble(key + (uint64_t)index) >> 12) + 0.5) * 0x1p-52;
}

/* By the transform of Box and Muller. */
void FsFieldNoise(PetscInt seed, PetscInt stream, FsField out)
{
  const FsBox *box = &out.space->grid.owned;
  const PetscInt *size = out.space->grid.size;
  PetscReal *value = out.values;
  for (PetscInt64 c = 0; c < out.components; c++) {
    for (PetscInt k = box->start[2]; k < box->start[2] + box->count[2]; k++) {
      for (PetscInt j = box->start[1]; j < box->start[1] + box->count[1]; j++) {
        const PetscInt64 row = ((c * size[2] + k) * size[1] + j) * size[0];
        for (PetscInt64 i = row + box->start[0]; i < row + box->start[0] + box->count[0]; i++) {
          const PetscReal radius = sqrt(-2 * log(FsUniform(seed, stream, 2 * i)));
          const PetscReal angle = 2 * PETSC_PI * FsUniform(seed, stream, 2 * i + 1);
          *value++ = radius * cos(angle);
          if (out.parts == 2) *value++ = radius * sin(angle);
        }
      }
    }
  }
}

PetscErrorCode FsBasisAppend(FsBasis *basis, FsField field)
{
  PetscFunctionBegin;
  PetscCheck((size_t)basis->count < PETSC_STATIC_ARRAY_LENGTH(basis->field), PETSC_COMM_SELF,
             PETSC_ERR_PLIB, "The basis is full");
  FsField *added = &basis->field[basis->count];
  PetscReal before, after;
  PetscCall(FsFieldsGet(field, 1, added));
  FsFieldCopy(field, *added);
  PetscCall(FsFieldDot(*added, *added, &before));
  PetscCall(FsBasisProject(basis, *added));
  PetscCall(FsFieldDot(*added, *added, &after));
  if (after > 1e-4 * before) {
    FsFieldCombine(1 / sqrt(after), *added, 0, *added, *added);
    basis->count++;
  } else {
    PetscCall(FsFieldsRestore(1, added));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsBasisProject(const FsBasis *basis, FsField field)
{
  PetscFunctionBegin;
  for (PetscInt b = 0; b < basis->count; b++) {
    PetscReal along;
    PetscCall(FsFieldDot(basis->field[b], field, &along));
    FsFieldCombine(1, field, -along, basis->field[b], field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsBasisClear(FsBasis *basis)
{
  const PetscInt count = basis->count;
  basis->count = 0;
  return FsFieldsRestore(count, basis->field);
}
