/* A kernel as a mixture of heat kernels: Û(k) = ∫ w(t) exp(−tk²) dt over t > 0. Every built-in
   kernel is one. exp(−tk²) is a product over the axes, and Gaussians' potentials follow from it. */
#ifndef FREESPACE_KERNEL_WEIGHT_H
#define FREESPACE_KERNEL_WEIGHT_H

#include "base/compat.h"

/* w(t) dt = scale s^(rise − 1) exp(−screening² s) ds over s > 0, with t = FsHeatTime(s). */
typedef struct {
  PetscReal scale, screening;
  /* `fall` is d/2 − rise, for the dimension d before any confinement: U goes as r^(−2 fall). Both
     are given, since rounding would lose the smaller. */
  PetscReal rise, fall;
  PetscReal delay;     /* t = delay + s, so that w vanishes below the delay */
  PetscBool saturates; /* t = (1 − exp(−screening² s))/screening², so that w ends there */

  /* Each confined axis, of length l, multiplies w by (2π(l² + 2t))^(−½). */
  PetscInt confined;
  PetscReal length[2];
  /* If `tilted`, w is also multiplied by Σ tilt/(l² + 2t) over those axes, and Û gains the constant
     `local`. */
  PetscBool tilted;
  PetscReal tilt[2], local;
} FsHeatWeight;

/* Whether w is cut off at some time. */
static inline PetscBool FsHeatIsWindowed(const FsHeatWeight *weight)
{
  return (PetscBool)(weight->delay > 0 || weight->saturates);
}

PetscReal FsHeatTime(const FsHeatWeight *weight, PetscReal s);

/* w dt / d(ln s): the integrand's weight for the trapezoid rule in ln s. */
PetscReal FsHeatDensity(const FsHeatWeight *weight, PetscReal s);

/* A finite sum Σ weight exp(−time k²) that stands for the integral on one grid. A term of infinite
   time stands for a constant: `weight` is added to the kernel of the free axes. */
typedef struct {
  PetscInt count;
  PetscReal *time, *weight;
  /* The terms from `first_long` on stand for all long times, and their weights can nearly cancel.
     `limit` is the exact sum of their weight (4π time)^(−f/2), for f free axes. */
  PetscInt first_long;
  PetscReal limit;
  PetscBool singular; /* there is no free axis, and Û(0) does not exist */
} FsHeatTerms;

/* What the sum must serve. */
typedef struct {
  PetscInt periodic_axes, free_axes;
  /* Below the first time, every factor is a slowly varying function of t. Above the second, √t
     times each free axis's factor is one of 1/t, and periodic axes keep only their mean. */
  PetscReal shortest, longest;
} FsHeatRange;

PetscErrorCode FsHeatTermsCreate(const FsHeatWeight *weight, const FsHeatRange *range,
                                 FsHeatTerms *terms);
PetscErrorCode FsHeatTermsDestroy(FsHeatTerms *terms);

#endif
