#include "kernel/chebyshev.h"

#include "base/simd.h"

FsCosines FsCosinesCreate(void)
{
  FsCosines cosines;
  for (int i = 0; i < 2 * FS_DEGREE; i++)
    cosines.value[i] = (PetscReal)cosl(acosl(-1) * i / FS_DEGREE);
  return cosines;
}

/* The middle value is taken out, so that a nearly constant function keeps its small variation. */
void FsPanelFit(const FsCosines *cosines, const PetscReal values[], size_t step, FsPanel *panel)
{
  const long double middle = values[FS_DEGREE / 2 * step];
  for (int n = 0; n <= FS_DEGREE; n++) {
    long double sum = 0;
    for (int i = 0; i <= FS_DEGREE; i++)
      sum += (i % FS_DEGREE ? 2 : 1) * (values[i * step] - middle) *
             cosines->value[n * i % (2 * FS_DEGREE)];
    panel->c[n] = (PetscReal)(sum / (n % FS_DEGREE ? FS_DEGREE : 2 * FS_DEGREE) + (n ? 0 : middle));
  }
}

PetscReal FsPanelTail(const FsPanel *panel)
{
  const PetscReal *c = panel->c + FS_DEGREE;
  return fmax(fabs(c[0]), fmax(fabs(c[-1]), fabs(c[-2])));
}

/* Clenshaw's recurrence, on several vectors at once to hide its latency. */
FS_VECTORISED static void Clenshaw(const FsPanel *panel, const PetscReal x[], PetscReal values[])
{
  enum { QUADS = FS_BATCH / 4 };
  FsQuad u[QUADS], b[QUADS] = {{0}}, previous[QUADS] = {{0}};
  for (int q = 0; q < QUADS; q++)
    u[q] = ((QUAD(x + 4 * q) - panel->low) - (panel->high - QUAD(x + 4 * q))) /
           (panel->high - panel->low);
  for (int n = FS_DEGREE; n > 0; n--) {
#pragma GCC unroll 5
    for (int q = 0; q < QUADS; q++) {
      const FsQuad next = 2 * u[q] * b[q] + (panel->c[n] - previous[q]);
      previous[q] = b[q];
      b[q] = next;
    }
  }
  for (int q = 0; q < QUADS; q++) QUAD(values + 4 * q) = u[q] * b[q] + (panel->c[0] - previous[q]);
}

void FsPanelEvaluate(const FsPanel *panel, const PetscReal x[FS_BATCH], PetscReal values[FS_BATCH])
{
  Clenshaw(panel, x, values);
}

/* The panel of x, or the nearest one. */
static const FsPanel *Locate(const FsChebyshev *table, PetscReal x)
{
  PetscInt low = 0, high = table->count - 1;
  while (low < high) {
    const PetscInt middle = (low + high) / 2;
    if (x > table->panel[middle].high) low = middle + 1;
    else high = middle;
  }
  return &table->panel[low];
}

void FsChebyshevEvaluate(const FsChebyshev *table, size_t count, const PetscReal x[],
                         PetscReal values[])
{
  for (size_t i = 0; i < count;) {
    const FsPanel *panel = Locate(table, x[i]);
    PetscReal batch[FS_BATCH], result[FS_BATCH];
    size_t run = 1;
    while (run < FS_BATCH && i + run < count && x[i + run] >= panel->low &&
           x[i + run] <= panel->high)
      run++;
    for (size_t j = 0; j < FS_BATCH; j++) batch[j] = x[j < run ? i + j : i];
    Clenshaw(panel, batch, result);
    for (size_t j = 0; j < run; j++) values[i++] = result[j];
  }
}

long double FsChebyshevEvaluatePrecisely(const FsChebyshev *table, long double x)
{
  const FsPanel *panel = Locate(table, (PetscReal)x);
  const long double u =
      ((x - panel->low) - (panel->high - x)) / ((long double)panel->high - panel->low);
  long double b = 0, previous = 0;
  for (int n = FS_DEGREE; n > 0; n--) {
    const long double next = 2 * u * b + (panel->c[n] - previous);
    previous = b;
    b = next;
  }
  return u * b + (panel->c[0] - previous);
}

PetscErrorCode FsChebyshevDestroy(FsChebyshev *table)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(table->panel));
  table->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
