/* An approximate inverse of the Hessian, for the modes. Functions are collective. */
#ifndef FREESPACE_NLS_MODES_PRECONDITIONER_H
#define FREESPACE_NLS_MODES_PRECONDITIONER_H

#include "nls/model/state.h"

/* A real function of the wavenumber, on the planes of k_x that this rank transforms. */
typedef struct {
  const FsGrid *grid;
  size_t planes, plane_size;
  PetscReal **plane; /* NULL for the others */
} FsSymbol;

/* Zero-initialise it. The letters are those of preconditioner.c. */
typedef struct {
  const FsState *state;
  PetscReal shift;                    /* α */
  FsField plain;                      /* D */
  FsField wall;                       /* the diagonal part; without values if there is no wall */
  FsField along, inside;              /* (D′ − D)/n and √((D² − D′²)/n) */
  FsSymbol symbol[FS_MAX_COMPONENTS]; /* 1/(α + T + S) */
} FsModePreconditioner;

PetscErrorCode FsModePreconditionerSetUp(const FsState *state, FsModePreconditioner *pc);
PetscErrorCode FsModePreconditionerDestroy(FsModePreconditioner *pc);

/* They are different fields, of the shape of the state's. */
PetscErrorCode FsModePreconditionerApply(const FsModePreconditioner *pc, FsHessianKind kind,
                                         FsField in, FsField out);

#endif
