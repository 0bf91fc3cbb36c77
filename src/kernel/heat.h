/* Potentials of Gaussians for a kernel that is a mixture of heat kernels: see FsHeatWeight. */
#ifndef FREESPACE_KERNEL_HEAT_H
#define FREESPACE_KERNEL_HEAT_H

#include "kernel/kernel.h"

/* The most derivatives, or terms, that one call gives. */
enum { FS_MAX_DERIVATIVES = 32 };

/* Sets the kernel's weight, `derivatives` and `smooth`. */
void FsKernelUseHeat(FsKernel *kernel, FsHeatWeight weight);

#endif
