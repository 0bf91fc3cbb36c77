/* Tables of a kernel's potentials of Gaussians, exact to round-off, so that none is integrated once
   per node. They are functions of r², in which they are smooth at the origin too. */
#ifndef FREESPACE_KERNEL_TABULATE_H
#define FREESPACE_KERNEL_TABULATE_H

#include "kernel/chebyshev.h"
#include "kernel/kernel.h"

/* Gives all the functions at r. */
typedef PetscErrorCode FsPotentialsFn(const void *context, PetscReal r, PetscReal values[]);

/* Collective: the ranks share out the samples, and if one fails, the call fails on all. Makes one
   table for each of at most FS_MAX_DERIVATIVES functions, for r up to `longest`; σ is the
   Gaussian's width. The tables start as zeros, and must be destroyed even after a failure. */
PetscErrorCode FsKernelTabulate(const FsKernel *kernel, PetscReal sigma, PetscReal longest,
                                PetscInt functions, FsPotentialsFn *sample, const void *context,
                                FsChebyshev tables[]);

#endif
