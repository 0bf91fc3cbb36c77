/* Special functions, from GSL. Its error handler, which aborts by default, never runs. */
#ifndef FREESPACE_KERNEL_SPECIAL_H
#define FREESPACE_KERNEL_SPECIAL_H

#include "base/compat.h"

/* erf(x)/x, for x ≥ 0. */
PetscReal FsErfOverX(PetscReal x);

/* E₁(r²/2σ²) + 2 ln r, which is finite at r = 0. */
PetscReal FsSmoothLogarithm(PetscReal sigma, PetscReal r);

#endif
