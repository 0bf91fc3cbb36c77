/* The private side of the Mat type. */
#ifndef FREESPACE_MAT_OPERATOR_H
#define FREESPACE_MAT_OPERATOR_H

#include "mat/settings.h"

/* What the shell's inner product computes; see gradient.c. */
typedef enum { FS_PRODUCT_CONVOLVE, FS_PRODUCT_ZEROS, FS_PRODUCT_ONES } FsProduct;

/* Identifies the DM and the coordinates that a set-up has read. */
typedef struct {
  PetscObjectId dm, coordinates;
  PetscObjectState state;
} FsGeometryStamp;

typedef struct {
  FsSettings settings;
  FsWarnings warnings;

  /* Made by set-up. */
  PetscBool ready;
  FsGeometryStamp stamp;
  FsProblem problem;
  const FsMethod *method;
  void *state;
  FsFourier *periodic; /* for the density check */

  FsProduct product;
  PetscInt derivative;
  PetscObjectState differentiable; /* the Mat's state when its gradient was last found to exist */

  /* The shell's scalings and shifts have broken the operator's symmetry, or made it complex. */
  PetscBool unsymmetric, complex_entries;
} FsOperator;

extern const char *const FS_PLANNER_NAMES[];
extern PetscLogEvent FS_SetUpEvent, FS_ConvolveEvent, FS_CheckEvent;

PetscErrorCode MatCreate_FreeSpace(Mat A);
PetscErrorCode MatSetFromOptions_FreeSpace(Mat A, FsOptionItems PetscOptionsObject);
PetscErrorCode MatView_FreeSpace(Mat A, PetscViewer viewer);

/* The first gives NULL for a Mat of another type; the second refuses one. */
PetscErrorCode FsOperatorFind(Mat A, FsOperator **op);
PetscErrorCode FsOperatorGet(Mat A, FsOperator **op);

/* Collective. Discards the set-up, after the settings have changed. */
PetscErrorCode FsOperatorInvalidate(Mat A, FsOperator *op);

/* Collective. The grid of the DM, with the spacing that was set. */
PetscErrorCode FsOperatorReadGrid(Mat A, const FsOperator *op, FsGrid *grid);

/* The entries of a per-axis setting: the DM's dimension, or three while there is no DM. */
PetscErrorCode FsOperatorAxisCount(Mat A, PetscInt *count);

/* Refuses per-axis options whose length does not suit a grid of this dimension. */
PetscErrorCode FsOperatorCheckLists(Mat A, const FsOperator *op, PetscInt dim);

/* Tells PETSc what is symmetric, now and after the shell's scalings and shifts. */
PetscErrorCode FsOperatorDeclareSymmetry(Mat A, const FsOperator *op);
void FsOperatorWatchSymmetry(Mat A);

#endif
