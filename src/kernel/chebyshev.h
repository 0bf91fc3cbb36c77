/* A function of one variable as Chebyshev polynomials on adjoining intervals, called panels.
   adaptive.h places the panels for a user's function, and tabulate.h for a Gaussian's potential. */
#ifndef FREESPACE_KERNEL_CHEBYSHEV_H
#define FREESPACE_KERNEL_CHEBYSHEV_H

#include "base/compat.h"

/* A panel is evaluated at FS_BATCH points at once. */
enum { FS_DEGREE = 24, FS_BATCH = 20 };

typedef struct {
  PetscReal low, high, c[FS_DEGREE + 1];
} FsPanel;

/* The panels, in rising order. */
typedef struct {
  PetscInt count;
  FsPanel *panel;
} FsChebyshev;

/* cos(πi/FS_DEGREE), which fitting needs many times. */
typedef struct {
  PetscReal value[2 * FS_DEGREE];
} FsCosines;
FsCosines FsCosinesCreate(void);

/* Point i of a panel, from 0 at its upper end to FS_DEGREE at its lower. */
static inline PetscReal FsPanelPoint(const FsCosines *cosines, const FsPanel *panel, int i)
{
  return panel->low + (panel->high - panel->low) * (1 + cosines->value[i]) / 2;
}

/* Interpolates the values at those points, which lie `step` reals apart. */
void FsPanelFit(const FsCosines *cosines, const PetscReal values[], size_t step, FsPanel *panel);

/* The size of the last coefficients, which estimates the error. */
PetscReal FsPanelTail(const FsPanel *panel);

void FsPanelEvaluate(const FsPanel *panel, const PetscReal x[FS_BATCH], PetscReal values[FS_BATCH]);

/* At `count` points, fastest if neighbours are close. The two arrays may be the same. */
void FsChebyshevEvaluate(const FsChebyshev *table, size_t count, const PetscReal x[],
                         PetscReal values[]);

/* The same polynomial in extended precision, so that nearby values can be subtracted. */
long double FsChebyshevEvaluatePrecisely(const FsChebyshev *table, long double x);

PetscErrorCode FsChebyshevDestroy(FsChebyshev *table);

#endif
