/* The folded method's tensor by moment matching, on one grid. */
#ifndef FREESPACE_METHOD_IMPULSE_H
#define FREESPACE_METHOD_IMPULSE_H

#include "method/method.h"

/* Replaces each k² by Û (1 − ρ̂₁). `exponent` gives the z of ρ̂₁, or infinity where ρ̂₁ vanishes. */
void FsUnmatchedSymbol(const FsKernel *kernel, PetscInt terms, FsRadialFn *exponent,
                       const void *context, size_t count, PetscReal values[]);

/* Whether the symbol is sampled as it is, on any axis that is padded by the kernel's range. */
int FsImpulseIsShortRanged(const FsProblem *problem, const FsGrid *grid);

/* Collective. As FsWholeConvolution(). */
PetscErrorCode FsMatchImpulse(FsProblem *problem, const FsGrid *grid, const FsLattice *lattice,
                              FsConvolution **convolution);

#endif
