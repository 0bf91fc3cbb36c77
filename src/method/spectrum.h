/* The default method's convolution with the whole kernel, on the problem's grid or a coarser one.
   It chooses between the two constructions, of impulse.h and of separable.h. */
#ifndef FREESPACE_METHOD_SPECTRUM_H
#define FREESPACE_METHOD_SPECTRUM_H

#include "method/method.h"

/* Whether the kernel can be folded by moment matching in its space, and so has a use for an order,
   a width and an expansion. */
PetscBool FsCanMatchImpulse(const FsKernel *kernel);

/* The lattice on which no image enters the box along a free axis. */
FsLattice FsWholeLattice(const FsProblem *problem, const FsGrid *grid);

/* Collective. The convolution with the kernel's radial part, which FsKernelFactor() completes. The
   lattice is that one, or has shorter even periods on free axes; the tensor is then right up to
   half a period. It replaces the defaults in problem->matching by its choices. */
PetscErrorCode FsWholeConvolution(FsProblem *problem, const FsGrid *grid, const FsLattice *lattice,
                                  FsConvolution **convolution);

#endif
