/* One step of a splitting, for the TS type splitstep. Functions are collective. */
#ifndef FREESPACE_NLS_DYNAMICS_SPLITTING_H
#define FREESPACE_NLS_DYNAMICS_SPLITTING_H

#include "nls/dynamics/flows.h"
#include "nls/dynamics/run.h"

enum { FS_MOST_STAGES = 6 };

/* What one step leaves for the next. Zero-initialise it. */
typedef struct {
  FsField ahead;        /* ψ after the first kick of the next step */
  PetscReal ahead_kick; /* how long that kick lasted */
  FsStamp origin;       /* what `ahead` was computed from */
  PetscReal time;       /* the last that TSPreStage() was called for */
  PetscObjectState space_revision;
  FsDriftTable drift[FS_MOST_STAGES];
  FsTurner *turner;
} FsSplitting;

/* The stages of the scheme of order 2 or 4. */
PetscInt FsSplittingStages(PetscInt order);

/* Advances the TS's solution, but not its time, by its step. */
PetscErrorCode FsSplittingStep(FsSplitting *splitting, FsModel *model, PetscInt order, TS ts);
PetscErrorCode FsSplittingReset(FsSplitting *splitting);

#endif
