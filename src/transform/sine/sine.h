/* A distributed sine transform (DST-I) on every axis, a multiplication, and the inverse transform:
   the solver for a box with zero Dirichlet values. */
#ifndef FREESPACE_TRANSFORM_SINE_SINE_H
#define FREESPACE_TRANSFORM_SINE_SINE_H

#include "grid/grid.h"
#include "transform/line/planner.h"

/* An axis of the Dirichlet box has M = `intervals` ≥ 2 cells, the boundary nodes 0 and M, and the
   modes sin(πpj/M) for p = 1 … M − 1. Node i of the grid is its node j = offset + i, with
   0 ≤ j ≤ M; the field is zero on the others. Entries past the grid's dimension are ignored. */
typedef struct {
  PetscInt intervals[3], offset[3];
} FsSineBox;

/* Fills in the symbol on a line of modes along the grid's last axis: symbol[i] belongs to p = i + 1
   there, and to p = mode[a] on the axes before it; the other entries of `mode` are zero. Runs
   inside OpenMP threads, so it must not call PETSc. */
typedef void FsSineSymbolFn(const PetscInt mode[3], PetscInt count, PetscReal symbol[],
                            void *context);

typedef struct FsSine FsSine;

/* Collective. */
PetscErrorCode FsSineCreate(const FsGrid *grid, const FsSineBox *box, FsTuning tuning,
                            FsSine **sine);
PetscErrorCode FsSineDestroy(FsSine **sine);

/* Collective. Tabulates a symbol that is costly to evaluate, at one real for each mode. */
PetscErrorCode FsSineStoreSymbol(FsSine *sine, FsSineSymbolFn *symbol, void *context);

/* Collective; allocates nothing. Both arrays lie on the grid's owned box, with `stride` reals from
   node to node, and may be the same. Boundary nodes are not read, and come out as zeros; on the
   others a symbol of one gives the identity. A NULL `symbol` stands for the stored one. */
PetscErrorCode FsSineApply(FsSine *sine, FsSineSymbolFn *symbol, void *context,
                           const PetscReal in[], PetscInt in_stride, PetscReal out[],
                           PetscInt out_stride);

#endif
