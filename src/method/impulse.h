/* The folded method's tensor, on one grid. */
#ifndef FREESPACE_METHOD_IMPULSE_H
#define FREESPACE_METHOD_IMPULSE_H

#include "method/method.h"

/* Replaces each k² by Û (1 − ρ̂₁). `exponent` gives the z of ρ̂₁, or infinity where ρ̂₁ vanishes. */
void FsUnmatchedSymbol(const FsKernel *kernel, PetscInt terms, FsRadialFn *exponent,
                       const void *context, size_t count, PetscReal values[]);

/* The lattice that the convolution will have. */
FsLattice FsImpulseLattice(const FsProblem *problem);

/* Collective. The convolution with the kernel's radial part. It replaces the defaults in
   problem->matching by its choices. */
PetscErrorCode FsMatchImpulse(FsProblem *problem, FsConvolution **convolution);

#endif
