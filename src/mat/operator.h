/* The private side of the Mat type. */
#ifndef FREESPACE_MAT_OPERATOR_H
#define FREESPACE_MAT_OPERATOR_H

#include "mat/settings.h"
#include "mat/sum.h"

/* Identifies the DM and the coordinates that the grid was read from. */
typedef struct {
  PetscObjectId dm, coordinates;
  PetscObjectState state;
} FsGeometryStamp;

/* The latest operations on the matrix, as algebra.c records them. */
typedef struct {
  unsigned edits;
  PetscScalar shift; /* the sum of the latest run of shifts */
} FsEditHistory;

typedef struct {
  FsSettings settings;
  PetscObjectId settings_id; /* new with each change, and shared by copies */
  FsWarnings warnings;

  /* The nodes, as they were last read. */
  PetscBool has_grid;
  FsGeometryStamp stamp;
  FsGrid grid;

  /* Made by set-up. */
  PetscBool ready;
  FsProblem problem;
  const FsMethod *method;
  void *state;
  FsFourier *periodic; /* for the density check */

  FsSum sum;
  FsEditHistory history;
  PetscObjectState revision; /* counts the changes of the settings and of the sum */
  Vec work[2];
} FsOperator;

extern const char *const FS_PLANNER_NAMES[];
extern PetscLogEvent FS_SetUpEvent, FS_ConvolveEvent, FS_CheckEvent;

PetscErrorCode MatCreate_FreeSpace(Mat A);
PetscErrorCode MatSetFromOptions_FreeSpace(Mat A, FsOptionItems PetscOptionsObject);
PetscErrorCode MatView_FreeSpace(Mat A, PetscViewer viewer);

/* Collective. MatCreateFreeSpace() once the type is registered. */
PetscErrorCode FsOperatorCreate(DM da, Mat *A);

/* Both refuse what is no Mat. For a Mat of another type, the first gives NULL and the second
   refuses it. */
PetscErrorCode FsOperatorFind(Mat A, FsOperator **op);
PetscErrorCode FsOperatorGet(Mat A, FsOperator **op);

/* Refuses an operator that has no DM. */
PetscErrorCode FsOperatorGetDM(Mat A, DM *da);

/* Collective. Makes the first `count` work vectors, unless they exist. */
PetscErrorCode FsOperatorNeedWork(Mat A, FsOperator *op, PetscInt count);

/* Collective. The first follows a change of the sum: it raises the Mat's state and renews the
   symmetry flags. The second follows a change of the settings, and also discards the set-up. */
PetscErrorCode FsOperatorNoteChange(Mat A, FsOperator *op);
PetscErrorCode FsOperatorInvalidate(Mat A, FsOperator *op);

/* A number that rises when a user changes any Mat. An operator's ignores new coordinates, which
   the operators on one DMDA follow together. */
PetscErrorCode FsMatGetRevision(Mat A, PetscObjectState *revision);

/* Collective. Discards the set-up, and the grid that was read. */
PetscErrorCode FsOperatorReset(FsOperator *op);

/* Collective. Brings op->grid up to date. If the nodes have moved, discards the set-up and raises
   the Mat's state. */
PetscErrorCode FsOperatorFollowGeometry(Mat A, FsOperator *op);

/* Collective. The bare convolution of vectors that suit the grid, set up first if need be. One of
   `phi` and `gradient` may be NULL. */
PetscErrorCode FsOperatorConvolve(Mat A, FsOperator *op, Vec rho, Vec phi, const Vec gradient[]);

/* Collective. The density check of an operator that is set up. `phi` is the bare convolution of
   `rho`, or NULL. */
PetscErrorCode FsOperatorCheckDensity(Mat A, FsOperator *op, Vec rho, Vec phi);

/* The settings of a new operator, in a structure of zeros. */
void FsSettingsDefaults(FsSettings *settings);

/* Collective. Fills op->problem from the settings, and creates its kernel. */
PetscErrorCode FsOperatorCreateProblem(FsOperator *op, const FsGrid *grid);

/* Collective. The grid of the DM, with the spacing that was set. */
PetscErrorCode FsOperatorReadGrid(Mat A, const FsOperator *op, FsGrid *grid);

/* The entries of a per-axis setting: the DM's dimension, or three while there is no DM. */
PetscErrorCode FsOperatorAxisCount(Mat A, PetscInt *count);

/* Refuses per-axis options whose length does not suit a grid of this dimension. */
PetscErrorCode FsOperatorCheckLists(Mat A, const FsOperator *op, PetscInt dim);

/* Collective. Sets PETSc's symmetry flags. */
PetscErrorCode FsOperatorDeclareSymmetry(Mat A, const FsOperator *op);

/* Each puts the methods of one file into the Mat's table of operations. */
void FsOperatorInstallProducts(Mat A);
void FsOperatorInstallAlgebra(Mat A);
void FsOperatorInstallSymmetry(Mat A);

#endif
