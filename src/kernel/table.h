/* Tables of smooth radial functions, exact to round-off, so that none is integrated once per node.

   The functions must vary on a scale no shorter than the larger of `scale` and a fraction of r, as
   Gaussians of that width and their potentials do. They are stored as polynomials in
   u = 1 + (r/scale)², on panels that divide each octave of u evenly. */
#ifndef FREESPACE_KERNEL_TABLE_H
#define FREESPACE_KERNEL_TABLE_H

#include "base/compat.h"

/* Gives all the functions at r. */
typedef PetscErrorCode FsTableSampleFn(const void *context, PetscReal r, PetscReal values[]);

typedef struct {
  PetscInt functions, panels;
  int bits;                 /* an octave has 2^bits panels */
  PetscReal inverse_square; /* 1/scale² */
  PetscReal *coefficients;  /* [function][panel][power] */
} FsTable;

/* Collective: the ranks share out the samples. If one fails, the call fails on all. */
PetscErrorCode FsTableCreate(MPI_Comm comm, PetscReal scale, PetscReal longest, int bits,
                             PetscInt functions, FsTableSampleFn *sample, const void *context,
                             FsTable *table);
PetscErrorCode FsTableDestroy(FsTable *table);

/* The first function's largest value, and the size of its last terms: at most, and at one r². */
void FsTableMeasure(const FsTable *table, PetscReal *largest, PetscReal *tail);
PetscReal FsTableTail(const FsTable *table, PetscReal r2);

/* One function at `count` values of r² ≤ longest²; the two arrays may be the same. */
void FsTableEvaluate(const FsTable *table, PetscInt function, size_t count, const PetscReal r2[],
                     PetscReal values[]);

/* The same polynomial in extended precision, so that nearby values can be subtracted. */
long double FsTableEvaluatePrecisely(const FsTable *table, PetscInt function, long double r2);

#endif
