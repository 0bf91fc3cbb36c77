/* The convolution with a mixture of heat kernels, built one axis at a time. It serves every
   boundary, basis and confinement, at a cost that hardly depends on how stretched the cells are. */
#ifndef FREESPACE_METHOD_SEPARABLE_H
#define FREESPACE_METHOD_SEPARABLE_H

#include "method/diffusion.h"
#include "method/method.h"

/* Collective. `diffuse` gives the factors, and is FsDiffuse() for the kernel as it is. On a free
   axis the tensor is exact up to half the lattice's period, unless the axis is padded by the
   kernel's range; it then counts as periodic. */
PetscErrorCode FsSeparableConvolution(const FsKernel *kernel, const FsGrid *grid,
                                      const FsLattice *lattice, FsDiffuseFn *diffuse,
                                      FsTuning tuning, FsConvolution **convolution);

/* The terms whose times lie in [from, until). Only `until` may be infinite. */
typedef struct {
  PetscReal from, until;
} FsTimes;

/* Collective. The convolution with some of the kernel's terms, each for the time t − from. If they
   end, the lattice must be padded by their range, and every axis counts as periodic. Neither time
   may fall among the terms that weight.h merges. */
PetscErrorCode FsSeparablePart(const FsKernel *kernel, const FsGrid *grid, const FsLattice *lattice,
                               FsTimes times, FsTuning tuning, FsConvolution **convolution);

#endif
