/* What a user has chosen for an operator. */
#ifndef FREESPACE_MAT_SETTINGS_H
#define FREESPACE_MAT_SETTINGS_H

#include "method/method.h"

/* The settings that have a value for each axis, or for each axis that the grid lacks. */
typedef enum {
  FS_LIST_CENTER,
  FS_LIST_EXPANSION,
  FS_LIST_SPACING,
  FS_LIST_BOUNDARY,
  FS_LIST_CONFINEMENT,
  FS_LIST_COUNT
} FsList;

/* It holds no pointers to free, so it can be copied by assignment. */
typedef struct {
  FsKernelSettings kernel;
  const FsMethod *method;
  FsMatching matching;
  FreeSpaceBoundary boundary[3];
  FreeSpaceBasis basis;
  PetscReal spacing[3], confinement[2], tolerance;
  PetscBool has_center, has_spacing, check;
  unsigned unused;                /* the FS_TAKES_… of values that no set-up has used yet */
  PetscInt listed[FS_LIST_COUNT]; /* the options' numbers of entries, which set-up checks */
  FsTuning tuning;
  char wisdom[PETSC_MAX_PATH_LEN];
} FsSettings;

extern const char *const FS_BOUNDARY_NAMES[], *const FS_BASIS_NAMES[];

#define FS_BAD_TOLERANCE "The tolerance must be from 0 (round-off) to below 1, not %g"

/* The space that the kernel acts in, on a grid of this dimension. */
FsKernelSpace FsSettingsSpace(const FsSettings *settings, PetscInt dim);

/* The entries of the confinement: the axes that the DM lacks, or two while there is no DM. */
PetscErrorCode FsOperatorMissingAxes(Mat A, PetscInt *count);

/* Lets the setters and getters in the kernels' files reach the Mat. */
PetscErrorCode FsOperatorInstallParameters(Mat A);

#endif
