/* Thin layers and tubes: a 3D kernel averaged, at source and target, over the profile
   exp(−z²/l²)/(√π l) on each axis that the grid lacks. */
#ifndef FREESPACE_KERNEL_CONFINEMENT_H
#define FREESPACE_KERNEL_CONFINEMENT_H

#include "kernel/kernel.h"

/* Turns a 3D kernel whose radial part is 1/(k² + λ²) into the confined one of its space. The
   kernel's own file sees to a quadratic form, a tilt and their bounds. */
void FsKernelConfine(FsKernel *kernel);

/* The confined symbol of the 3D symbol 1: the integral of the profile's square. */
PetscReal FsConfinedContact(const FsKernelSpace *space);

#endif
