/* The mode problem as SLEPc sees it. With f and g as in linearization.h, it is

     [ 0 −1 ] [f]       [L₊  0 ] [f]
     [−1  0 ] [g] = θ   [0   L₋] [g],   θ = −1/ω.

   For a complex state L₊ is L, and L₋ is −iLi. At a minimum of the energy the matrix on the right
   is positive definite within the constraints, so the lowest frequencies are the lowest θ of a
   definite pencil. On each rank a vector holds f and then g. Functions are collective. */
#ifndef FREESPACE_NLS_MODES_PENCIL_H
#define FREESPACE_NLS_MODES_PENCIL_H

#include "nls/field/vectors.h"
#include "nls/modes/davidson.h"

#include <slepceps.h>

typedef struct {
  FsLinearization problem;
  FsMap swap, energy, inverse; /* the two matrices, and an approximate inverse of the second */
  FsDavidson search;           /* of the type bogoliubov */
  FsColumns halves[2];         /* the modes that it has found */
} FsPencil;

/* Gives the EPS the preconditioner, once, and the matrices, for each problem. */
PetscErrorCode FsPencilSetPreconditioner(FsPencil *pencil, FsSpace *space, EPS eps);
PetscErrorCode FsPencilSetOperators(FsPencil *pencil, EPS eps);

/* The pencil whose matrices the EPS has, or NULL. */
PetscErrorCode FsPencilOfEPS(EPS eps, FsPencil **pencil);

/* For SLEPc's own types: gives the EPS `count` vectors to start from, and reads a mode from it. */
PetscErrorCode FsPencilStart(const FsPencil *pencil, EPS eps, PetscInt count);
PetscErrorCode FsPencilReadMode(const FsPencil *pencil, EPS eps, PetscInt index, FsMode *mode);

#endif
