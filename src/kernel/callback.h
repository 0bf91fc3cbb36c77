/* A user's callback as a source of samples, and the symbol that a profile implies. */
#ifndef FREESPACE_KERNEL_CALLBACK_H
#define FREESPACE_KERNEL_CALLBACK_H

#include "kernel/adaptive.h"

#include <freespace.h>

/* The quadrature points that one stage of set-up may take, and the message if they run out. */
#define FS_BUDGET 3e8
#define FS_TOO_COSTLY                                                                              \
  "The quadrature of the user's kernel is too costly: "                                            \
  "it has sharp features or oscillations too many spacings from the origin"

/* A callback of a kernel in `dim` dimensions, tapered to zero from `flat` to three times that. */
typedef struct {
  const char *name; /* for messages */
  FreeSpaceRadialFn *function;
  void *context;
  PetscInt dim;
  PetscReal flat;
} FsCallback;

/* Its context is an FsCallback. It refuses values that are not finite. */
FsSampleFn FsSampleCallback;

/* A table of the whole tapered profile. `finest` is the grid's shortest length. */
PetscErrorCode FsTabulateProfile(FsCallback profile, PetscReal finest, FsAdaptive *table,
                                 char reason[FS_REASON_LENGTH]);

/* A table of its symbol up to the wavenumber `top`, for integrals in `dim` dimensions. That is the
   untapered profile's symbol for k flat > FS_TAPER_PHASE/2. */
PetscErrorCode FsTransformProfile(FsCallback profile, PetscReal finest, PetscInt dim, PetscReal top,
                                  double budget, FsAdaptive *symbol, char reason[FS_REASON_LENGTH]);

#endif
