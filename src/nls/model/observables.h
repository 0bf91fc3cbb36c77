/* The energies, moments and residuals of any wave function. */
#ifndef FREESPACE_NLS_MODEL_OBSERVABLES_H
#define FREESPACE_NLS_MODEL_OBSERVABLES_H

#include "nls/model/model.h"

/* Of one component, or of all together. */
typedef struct {
  PetscReal mass, mu, angular_momentum, center[3], rms[3];
} FsCloud;

/* These energies include the model's `offset`. */
typedef struct {
  PetscInt components; /* 0 before the first computation */
  PetscReal energy, residual, virial;
  PetscReal term_energy[FS_MAX_TERMS]; /* in the order of the model's terms */
  FsCloud whole, component[FS_MAX_COMPONENTS];
} FsObservables;

/* Collective. All but μ, of the components of any field together. */
PetscErrorCode FsMeasureCloud(FsField psi, FsCloud *cloud);

/* Collective. ψ has at least FsModelParts() parts. */
PetscErrorCode FsComputeObservables(const FsModel *model, FsField psi, FsObservables *out);

#endif
