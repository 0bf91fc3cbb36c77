/* A sum Σ c_α D^α f over |α| ≤ order, where D = σ∇ and f is the Gaussian or its potential. The
   paper's coefficients are γ_α = σ^|α| c_α. */
#ifndef FREESPACE_MOMENT_SERIES_H
#define FREESPACE_MOMENT_SERIES_H

#include "base/compat.h"

typedef struct {
  PetscInt dim, order;
  PetscInt side; /* one more than the highest order that there is room for */
  PetscReal *c;  /* [α_z][α_y][α_x], with zeros past the order */
} FsSeries;

/* The normalised Gaussian G, and the highest of its derivatives that is needed. */
typedef struct {
  PetscInt order;
  PetscReal sigma, center[3];
} FsGaussian;

static inline size_t FsSeriesSize(const FsSeries *series)
{
  const size_t side = (size_t)series->side;
  return side * (series->dim > 1 ? side : 1) * (series->dim > 2 ? side : 1);
}

static inline size_t FsSeriesPlace(const FsSeries *series, PetscInt x, PetscInt y, PetscInt z)
{
  return ((size_t)z * series->side + y) * series->side + x;
}

/* The highest power on an axis when `spare` orders are left. */
static inline PetscInt FsHighestPower(PetscInt dim, PetscInt axis, PetscInt spare)
{
  return axis < dim ? spare : 0;
}

PetscErrorCode FsSeriesCreate(PetscInt dim, PetscInt highest, FsSeries *series);
PetscErrorCode FsSeriesDestroy(FsSeries *series);
void FsSeriesClear(FsSeries *series, PetscInt order);

/* sum += scale D^shift series. The sum's order must be high enough. */
void FsSeriesAddDerivative(const FsSeries *series, const PetscInt shift[3], PetscReal scale,
                           FsSeries *sum);

#endif
