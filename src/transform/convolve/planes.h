/* The engine's middle step: everything that happens inside one k_x plane. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_PLANES_H
#define FREESPACE_TRANSFORM_CONVOLVE_PLANES_H

#include "transform/convolve/fourier.h"
#include "transform/distribute/exchange.h"
#include "transform/line/axis.h"

typedef struct {
  const FsAxis *first; /* across the planes */
  FsAxis middle;       /* y of a 3D grid; otherwise unused, and a plane is one line */
  FsAxis last;
  size_t work_size; /* for each thread */
  PetscReal *work;

  /* The transform in progress. */
  FsMultiplierFn *multiply;
  void *context;
  PetscBool backward;
} FsPlanes;

/* The axes must have been created. */
PetscErrorCode FsPlanesSetUp(FsPlanes *planes, const FsAxis *first, PetscInt threads);
PetscErrorCode FsPlanesDestroy(FsPlanes *planes);

/* Transforms, multiplies and transforms back. The context is the FsPlanes. */
FsPlaneFn FsPlanesConvolve;

#endif
