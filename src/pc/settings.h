/* What a user sets on the PC, and the PC's private data. */
#ifndef FREESPACE_PC_SETTINGS_H
#define FREESPACE_PC_SETTINGS_H

#include "base/warnings.h"

#include <freespace.h>

/* A screening of −1, and zero threads, mean that the user has set none. */
typedef struct {
  PCFreeSpaceBoundary boundary;
  PCFreeSpaceSymbol symbol;
  PCFreeSpaceScaling scaling;
  FreeSpaceKernel kernel;
  PetscReal screening;
  PetscInt threads;
} FsPCSettings;

typedef struct FsDirichlet FsDirichlet;

typedef struct {
  FsPCSettings settings;
  FsWarnings warnings;
  DM da; /* the DMDA that the two modes' solvers were made for */
  FsDirichlet *dirichlet;
  Mat convolution;
  PetscBool from_options; /* PCSetFromOptions() was called, so the convolution reads its own */
  PetscBool changed;      /* the convolution has yet to see the settings */
} PC_FreeSpace;

extern const char *const FS_PC_BOUNDARIES[], *const FS_PC_SYMBOLS[];

/* The private data of a PC of this type; any other is refused. */
PetscErrorCode FsPCGetData(PC pc, PC_FreeSpace **data);

/* Collective. Has the operator of free mode read its options, under the PC's prefix. */
PetscErrorCode FsPCReadOperatorOptions(PC pc);

PetscErrorCode PCSetFromOptions_FreeSpace(PC pc, FsOptionItems PetscOptionsObject);
PetscErrorCode PCCreate_FreeSpace(PC pc);

#endif
