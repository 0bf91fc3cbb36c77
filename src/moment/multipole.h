/* The potential φ₁ = Σ c_α D^α W of a Gaussian's derivatives, at the nodes. */
#ifndef FREESPACE_MOMENT_MULTIPOLE_H
#define FREESPACE_MOMENT_MULTIPOLE_H

#include "grid/grid.h"
#include "kernel/kernel.h"
#include "moment/series.h"

typedef struct FsMultipole FsMultipole;

/* The distance from the Gaussian's centre to the farthest node. */
PetscReal FsFarthestNode(const FsGrid *grid, const PetscReal center[]);

/* Collective. */
PetscErrorCode FsMultipoleCreate(const FsGrid *grid, const FsKernel *kernel,
                                 const FsGaussian *gaussian, PetscInt threads,
                                 FsMultipole **multipole);
PetscErrorCode FsMultipoleDestroy(FsMultipole **multipole);

/* potential += φ₁. */
void FsMultipoleAdd(FsMultipole *multipole, const FsSeries *series, PetscReal potential[],
                    PetscInt stride);

#endif
