/* Diffusion along one axis of a grid: the factor that exp(−tk²) becomes there, in each basis. */
#ifndef FREESPACE_METHOD_DIFFUSION_H
#define FREESPACE_METHOD_DIFFUSION_H

#include "transform/line/planner.h"

typedef struct {
  FreeSpaceBasis basis;
  PetscBool periodic; /* otherwise the factor is cut off at half the period, and has no images */
  PetscInt period;    /* of the transform, in nodes */
  PetscReal spacing;

  /* Made by FsDiffusionSetUp(). */
  PetscReal *spectrum; /* [period], of which the modes 0 … period/2 are the result */
  fftw_plan plan;

  /* At long times, a free axis's mode 0 is (1 + excess) period h/√(4πt). A diffusion sets this if
     it knows it better than that quotient does; it is otherwise NaN. */
  PetscReal excess;
} FsDiffusion;

/* The time below which the factor is a slowly varying function of it. */
PetscReal FsDiffusionShortest(const FsDiffusion *axis);

PetscErrorCode FsDiffusionSetUp(FsDiffusion *axis);
PetscErrorCode FsDiffusionDestroy(FsDiffusion *axis);

/* Puts the factor's spectrum in axis->spectrum, and returns the number of modes that it set; the
   others are below round-off. For an infinite time, the factor of a free axis is the constant h. */
typedef PetscInt FsDiffuseFn(FsDiffusion *axis, PetscReal time);
FsDiffuseFn FsDiffuse;

#endif
