/* A radial kernel that is known only by the values of its symbol, its profile, or both. */
#ifndef FREESPACE_KERNEL_SAMPLED_H
#define FREESPACE_KERNEL_SAMPLED_H

#include "kernel/kernel.h"

/* One of the two functions may be NULL. */
typedef struct {
  FreeSpaceRadialFn *symbol, *profile;
  void *context;
} FsRadialCallbacks;

/* Collective. Samples the callbacks, and sets the kernel's functions. If it fails, it does so on
   every rank, and the kernel must still be destroyed. */
PetscErrorCode FsKernelUseSamples(FsKernel *kernel, const FsRadialCallbacks *callbacks,
                                  const FsKernelScales *scales);

#endif
