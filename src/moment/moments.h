/* A density's moments, and the function ρ₁ = Σ c_α D^α G that matches them. */
#ifndef FREESPACE_MOMENT_MOMENTS_H
#define FREESPACE_MOMENT_MOMENTS_H

#include "grid/grid.h"
#include "moment/series.h"

/* What is measured: the coefficients c_α, or the plain moments ∫ ρ ((x − center)/σ)^α. */
typedef enum { FS_MOMENTS_MATCHING, FS_MOMENTS_PLAIN } FsMomentKind;

typedef struct FsMoments FsMoments;

/* Collective. */
PetscErrorCode FsMomentsCreate(const FsGrid *grid, const FsGaussian *gaussian, FsMomentKind kind,
                               PetscInt threads, FsMoments **moments);
PetscErrorCode FsMomentsDestroy(FsMoments **moments);

/* Collective. The result does not depend on the number of threads. */
PetscErrorCode FsMomentsMeasure(FsMoments *moments, const PetscReal density[], PetscInt stride,
                                FsSeries *series);

/* residual = density − ρ₁. */
void FsMomentsSubtract(const FsMoments *moments, const FsSeries *series, const PetscReal density[],
                       PetscInt stride, PetscReal residual[]);

#endif
