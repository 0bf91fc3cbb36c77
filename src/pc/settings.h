/* What a user sets on the PC, and the PC's private data. */
#ifndef FREESPACE_PC_SETTINGS_H
#define FREESPACE_PC_SETTINGS_H

#include "base/compat.h"

#include <freespace.h>

/* A screening of −1 and zero threads were not set. */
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
  DM da; /* that the next two were made for */
  FsDirichlet *dirichlet;
  Mat convolution;
  PetscBool from_options; /* PCSetFromOptions() was called, so the convolution reads its own */
  PetscBool changed;      /* the convolution has yet to see the settings */
} PC_FreeSpace;

extern const char *const FS_PC_BOUNDARIES[], *const FS_PC_SYMBOLS[];

/* The private data of a PC of this type; any other is refused. */
PetscErrorCode FsPCGetData(PC pc, PC_FreeSpace **data);
PetscErrorCode PCSetFromOptions_FreeSpace(PC pc, FsOptionItems PetscOptionsObject);
PetscErrorCode PCCreate_FreeSpace(PC pc);

#endif
