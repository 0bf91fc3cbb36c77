/* What a solver knows of the NLS that owns it: the model, where to leave its reason and warnings,
   and how to make a TS, SNES or EPS one of the NLS's own. */
#ifndef FREESPACE_NLS_MODEL_OWNER_H
#define FREESPACE_NLS_MODEL_OWNER_H

#include "base/warnings.h"
#include "nls/model/model.h"

/* The iteration limit of inner solvers: in effect none, since the NLS stops them. */
enum { FS_NO_LIMIT = 1000000000 };

/* The step of a TS for which nobody has chosen one. */
#define FS_UNSET_STEP 0x1p-1000

typedef struct {
  PetscObject object; /* the NLS, for its prefix and options, PetscInfo() and log events */
  MPI_Comm comm;
  FsModel *model;
  PetscBool from_options; /* NLSSetFromOptions() has been called */
  PetscBool has_inner;    /* FsOwnerAdopt() has been */
  NLSConvergedReason reason;
  FsWarnings warnings;
} FsOwner;

/* Gives a new TS, SNES or EPS the NLS's options, and its prefix followed by `suffix`. */
PetscErrorCode FsOwnerAdopt(FsOwner *owner, PetscObject inner, const char suffix[]);

/* After NLSSetFromOptions(), each inner solver reads its options once, just before its first use,
   so that they override what the caller has set on it. Says whether that is now. */
PetscErrorCode FsOwnerTakeOptions(const FsOwner *owner, PetscObject inner, PetscBool *due);

#endif
