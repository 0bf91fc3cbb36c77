#include "kernel/table.h"

#include <stdint.h>
#include <string.h>

enum { POINTS = 14, MANTISSA_BITS = 52 };

/* The exponent and the leading bits of u ≥ 1 number its panel; the rest are the place in it. */
static inline size_t Locate(int panel_bits, PetscReal u, PetscReal *x)
{
  const int rest = MANTISSA_BITS - panel_bits;
  uint64_t bits;
  memcpy(&bits, &u, sizeof(bits));
  *x = (PetscReal)(int64_t)(bits << (64 - rest) >> 1) * 0x1p-62 - 1;
  return (size_t)(bits >> rest) - ((size_t)1023 << panel_bits);
}

/* T_n at the Chebyshev points, and the coefficients of its powers. */
typedef struct {
  long double value[POINTS][POINTS], power[POINTS][POINTS];
} Chebyshev;

static void FillChebyshev(Chebyshev *T)
{
  for (int n = 0; n < POINTS; n++) {
    for (int i = 0; i < POINTS; i++) {
      T->value[n][i] = cosl(acosl(-1) * n * (i + 0.5L) / POINTS);
      T->power[n][i] = n < 2 ? n == i : (i ? 2 * T->power[n - 1][i - 1] : 0) - T->power[n - 2][i];
    }
  }
}

static void Interpolate(const Chebyshev *T, const PetscReal samples[], size_t step,
                        PetscReal coefficients[])
{
  long double sum[POINTS] = {0};
  for (int n = 0; n < POINTS; n++) {
    long double c = 0;
    for (int i = 0; i < POINTS; i++) c += samples[i * step] * T->value[n][i];
    for (int i = 0; i < POINTS; i++) sum[i] += c * (n ? 2 : 1) / POINTS * T->power[n][i];
  }
  for (int i = 0; i < POINTS; i++) coefficients[i] = (PetscReal)sum[i];
}

PetscErrorCode FsTableCreate(MPI_Comm comm, PetscReal scale, PetscReal longest, int bits,
                             PetscInt functions, FsTableSampleFn *sample, const void *context,
                             FsTable *table)
{
  PetscFunctionBegin;
  PetscReal unused;
  const PetscInt per_octave = (PetscInt)1 << bits;
  const PetscReal top = 1 + 1.001 * PetscSqr(longest / scale);
  PetscCheck(top < 1e100, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A width of %g is too small for distances up to %g; use a larger sigma", scale,
             longest);
  *table = (FsTable){.functions = functions,
                     .bits = bits,
                     .panels = (PetscInt)Locate(bits, top, &unused) + 1,
                     .inverse_square = 1 / (scale * scale)};
  const size_t count = (size_t)functions * table->panels * POINTS;
  PetscReal *samples;
  PetscCall(PetscCalloc1(count, &table->coefficients));
  PetscCall(PetscMalloc1(POINTS * functions, &samples));
  Chebyshev T;
  FillChebyshev(&T);

  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscErrorCode status = PETSC_SUCCESS;
  for (PetscInt panel = rank; panel < table->panels && !status; panel += size) {
    for (int i = 0; i < POINTS && !status; i++) {
      const long double within = panel % per_octave + (1 + T.value[1][i]) / 2;
      const long double u = ldexpl(1 + within / per_octave, (int)(panel / per_octave));
      status = sample(context, (PetscReal)(scale * sqrtl(u - 1)), samples + i * functions);
    }
    for (PetscInt f = 0; f < functions && !status; f++)
      Interpolate(&T, samples + f, (size_t)functions,
                  table->coefficients + ((size_t)f * table->panels + panel) * POINTS);
  }
  PetscCall(PetscFree(samples));
  int failed = status != PETSC_SUCCESS;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, comm));
  PetscCall(status);
  PetscCheck(!failed, PETSC_COMM_SELF, PETSC_ERR_FP, "The kernel's table failed on another rank");
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, table->coefficients, (int)count, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTableDestroy(FsTable *table)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(table->coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* T_n has the leading coefficient 2^(n−1). */
static PetscReal Tail(const FsTable *table, size_t panel)
{
  const PetscReal *c = table->coefficients + POINTS * panel;
  return ldexp(fabs(c[POINTS - 1]) + 2 * fabs(c[POINTS - 2]), 2 - POINTS);
}

void FsTableMeasure(const FsTable *table, PetscReal *largest, PetscReal *tail)
{
  *largest = *tail = 0;
  for (size_t panel = 0; panel < (size_t)table->panels; panel++) {
    *largest = PetscMax(*largest, fabs(table->coefficients[POINTS * panel]));
    *tail = PetscMax(*tail, Tail(table, panel));
  }
}

PetscReal FsTableTail(const FsTable *table, PetscReal r2)
{
  PetscReal unused;
  return Tail(table, Locate(table->bits, 1 + r2 * table->inverse_square, &unused));
}

void FsTableEvaluate(const FsTable *table, PetscInt function, size_t count, const PetscReal r2[],
                     PetscReal values[])
{
  const PetscReal *panels = table->coefficients + (size_t)function * table->panels * POINTS;
  for (size_t i = 0; i < count; i++) {
    PetscReal x;
    const PetscReal *c =
        panels + POINTS * Locate(table->bits, 1 + r2[i] * table->inverse_square, &x);
    PetscReal even = c[POINTS - 2], odd = c[POINTS - 1];
    for (int n = POINTS - 4; n >= 0; n -= 2) {
      even = even * (x * x) + c[n];
      odd = odd * (x * x) + c[n + 1];
    }
    values[i] = even + x * odd;
  }
}

long double FsTableEvaluatePrecisely(const FsTable *table, PetscInt function, long double r2)
{
  const long double u = 1 + r2 * table->inverse_square;
  PetscReal rounded;
  const size_t panel = Locate(table->bits, (PetscReal)u, &rounded);
  const PetscReal *c = table->coefficients + ((size_t)function * table->panels + panel) * POINTS;
  const long double x =
      rounded + (u - (PetscReal)u) * ldexp(2 << table->bits, -(int)(panel >> table->bits));
  long double value = 0;
  for (int n = POINTS - 1; n >= 0; n--) value = value * x + c[n];
  return value;
}
