/* Potentials of Gaussians for a kernel that is a mixture of heat kernels: see weight.h. */
#ifndef FREESPACE_KERNEL_HEAT_H
#define FREESPACE_KERNEL_HEAT_H

#include "kernel/kernel.h"

/* The most derivatives, or terms, that one call gives. */
enum { FS_MAX_DERIVATIVES = 32 };

/* Below this λ, whose square is near the end of the floating-point range, the potentials of
   Gaussians are those without screening, plus a constant. */
#define FS_LEAST_SCREENING 1e-100

/* Sets the kernel's weight, and what follows from it: `derivatives`, `smooth`, the pole's order,
   the bounds and the degree. A `fall` of zero is computed from the rise. */
void FsKernelUseHeat(FsKernel *kernel, FsHeatWeight weight);

#endif
