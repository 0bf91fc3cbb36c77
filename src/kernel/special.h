/* Special functions. GSL's error handler, which aborts by default, never runs. */
#ifndef FREESPACE_KERNEL_SPECIAL_H
#define FREESPACE_KERNEL_SPECIAL_H

#include "base/compat.h"

/* erf(x)/x, for x ≥ 0. */
PetscReal FsErfOverX(PetscReal x);

/* exp(x²) erfc(x), for x ≥ 0. */
PetscReal FsScaledErfc(PetscReal x);

/* E₁(r²/2σ²) + 2 ln r, which is finite at r = 0. */
PetscReal FsSmoothLogarithm(PetscReal sigma, PetscReal r);

/* K₀(x) or K₁(x), for x > 0. */
PetscReal FsBesselK(int order, PetscReal x);

/* The integral of J₀ from 0 to x ≥ 0. */
PetscReal FsIntegralOfJ0(PetscReal x);

/* With z = σ²k²/2, ρ̂₁ = e^(−z) Σ zʲ/j! over j < terms matches the moments of a unit impulse up to
   order 2 terms − 1. The first gives ρ̂₁, and the second 1 − ρ̂₁ without cancellation. */
PetscReal FsMatched(PetscInt terms, PetscReal z);
PetscReal FsUnmatched(PetscInt terms, PetscReal z);

/* A step in the spectrum that is 1 for k ≤ band/32 and 0 for k ≥ band. To within e^(−β), its
   transform vanishes past the radius. */
typedef struct {
  PetscReal beta, radius;
} FsStep;

PetscReal FsStepBand(FsStep step);

/* 1 minus the step at k = u·band, without cancellation. */
PetscReal FsPastStep(PetscReal beta, PetscReal u);

#endif
