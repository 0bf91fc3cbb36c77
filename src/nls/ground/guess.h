/* First guesses. Every function is collective, and those that set ψ leave it with any mass. */
#ifndef FREESPACE_NLS_GROUND_GUESS_H
#define FREESPACE_NLS_GROUND_GUESS_H

#include "nls/ground/ground.h"
#include "nls/model/observables.h"

/* guess.c */

/* Sets the state's ψ to the built-in guess. */
PetscErrorCode FsGuess(FsGround *ground);

/* Gives every component of ψ the real profile, which has one component, without its walls. */
void FsSetProfile(const FsModel *model, FsField profile, FsField psi);

/* Zeroes ψ deep inside the walls of the potential. */
void FsClearWalls(const FsModel *model, FsField psi);

/* guess_gaussian.c and guess_tilted.c */

/* What the energy of one profile for all components, a Gaussian, is made of. */
typedef struct {
  const FsModel *model;
  PetscReal center[3];    /* which lies in the box */
  PetscReal inverse_mass; /* the mean over the components, as are the next two */
  FsField external;
  FsField kernel; /* the potential of a unit mass at `source`, if the model is long-ranged */
  PetscReal source[3];
} FsLandscape;

/* The energy of the local interactions in a Gaussian of unit mass with this peak density. */
PetscReal FsGaussianInteraction(const FsModel *model, PetscReal peak);

/* The best Gaussian along the axes. */
PetscErrorCode FsBestGaussian(const FsLandscape *landscape, FsField profile);

/* The best Gaussian along the model's `direction`, if one is a local minimum; says whether. */
PetscErrorCode FsTiltedGaussian(const FsLandscape *landscape, FsField profile, PetscBool *found);

/* features.c and patterns.c */

/* The vortices of a complex state within its cloud, or the peaks of a real one: the most of any
   component. */
PetscErrorCode FsCountFeatures(FsField psi, const FsCloud *cloud, PetscInt *count);

/* The number of vortices that a cloud of this size is likely to hold. */
PetscInt FsLikelyVortices(const FsModel *model, const FsCloud *cloud);

/* Sets ψ to a cloud of this size with `count` vortices if it is complex, and droplets if not. Each
   `variant` ≥ 0 has its own arrangement and noise. */
PetscErrorCode FsGuessPattern(const FsModel *model, const FsCloud *cloud, PetscInt count,
                              PetscInt variant, FsField psi);

/* Multiplies the complex ψ by such vortices. */
PetscErrorCode FsAddVortices(const FsModel *model, const FsCloud *cloud, PetscInt count,
                             PetscInt variant, FsField psi);

#endif
