/* The default method's convolution with the whole kernel, on the problem's grid or a coarser one.
 */
#ifndef FREESPACE_METHOD_SPECTRUM_H
#define FREESPACE_METHOD_SPECTRUM_H

#include "method/method.h"

/* The lattice that the convolution will have. */
FsLattice FsWholeLattice(const FsProblem *problem, const FsGrid *grid);

/* Collective. The convolution with the kernel's radial part, which FsKernelFactor() completes. It
   replaces the defaults in problem->matching by its choices. */
PetscErrorCode FsWholeConvolution(FsProblem *problem, const FsGrid *grid,
                                  FsConvolution **convolution);

#endif
