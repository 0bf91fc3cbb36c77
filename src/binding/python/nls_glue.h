/* What the Python package needs of the Schrödinger solvers, where PETSc's own interface depends on
   its release or its scalars. Everything is serial. */
#ifndef FREESPACE_BINDING_PYTHON_NLS_GLUE_H
#define FREESPACE_BINDING_PYTHON_NLS_GLUE_H

#include "base/compat.h"

#include <freespacenls.h>

enum { FS_REALS_IN_SCALAR = sizeof(PetscScalar) / sizeof(PetscReal) };

/* A solver on a grid whose node j lies at (j − N/2) h. Destroy it even if this fails. */
PetscErrorCode FsNLSCreateSerial(int dim, const int sizes[], const double spacing[], NLS *nls);

/* A vector with one scalar for each node and component. */
PetscErrorCode FsNLSCreatePotential(NLS nls, Vec *potential);

/* Copy all of a vector, which must hold `count` reals. */
PetscErrorCode FsVecWrite(Vec vector, size_t count, const double values[]);
PetscErrorCode FsVecRead(Vec vector, size_t count, double values[]);

/* One form for all of the solvers' callbacks. The caller keeps the listener alive. */
typedef PetscErrorCode FsEventFn(void *context, PetscInt index, PetscReal value, Vec psi);
typedef struct {
  FsEventFn *event;
  void *context;
} FsListener;

/* Each iteration, with its number and residual. */
PetscErrorCode FsListenToGroundState(NLS nls, FsListener *listener);

/* Each iteration, with the modes found and the error of the next. */
PetscErrorCode FsListenToModes(NLS nls, FsListener *listener);

/* The start and each step, with its number, time and wave function. */
PetscErrorCode FsListenToSteps(TS ts, FsListener *listener);

/* Each stage of a step, with its time, before the equation is evaluated there. */
PetscErrorCode FsListenToStages(TS ts, FsListener *listener);

#endif
