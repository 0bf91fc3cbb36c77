/* What a user has chosen for an operator. */
#ifndef FREESPACE_MAT_SETTINGS_H
#define FREESPACE_MAT_SETTINGS_H

#include "method/method.h"

/* The settings that have a value for each axis. */
typedef enum { FS_LIST_CENTER, FS_LIST_EXPANSION, FS_LIST_SPACING, FS_LIST_COUNT } FsList;

/* What the user has set. It holds no pointers to free, so it can be copied. */
typedef struct {
  FsKernelSettings kernel;
  const FsMethod *method;
  FsMatching matching;
  PetscReal spacing[3];
  PetscBool has_dipole2, has_center, has_spacing, check;
  PetscInt
      listed[FS_LIST_COUNT]; /* entries that options gave before there was a DM to judge them */
  FsTuning tuning;
  char wisdom[PETSC_MAX_PATH_LEN];
} FsSettings;

#endif
