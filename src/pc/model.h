/* The operator with constant coefficients that stands in for one component of the solver's. */
#ifndef FREESPACE_PC_MODEL_H
#define FREESPACE_PC_MODEL_H

#include "pc/probe.h"

/* Its eigenvalue on the mode p is scale (shift + Σ weight_a σ(π p_a / M_a))^power, where σ(θ) is
   2 − 2 cos θ or θ². */
typedef struct {
  FsSineBox box;
  PetscScalar scale;
  PetscReal weight[3], shift, power;
  PCFreeSpaceSymbol symbol;
} FsModel;

/* σ(π p / M) on one axis of M intervals, and the whole eigenvalue. */
PetscReal FsModelAxisSymbol(const FsModel *model, PetscInt axis, PetscInt p);
PetscScalar FsModelEigenvalue(const FsModel *model, PetscInt dim, const PetscInt mode[3]);

/* The lowest eigenvalue over that of the model without its shift. */
PetscReal FsModelShiftRatio(const FsModel *model, PetscInt dim);

/* Sets the scale, the weights and the shift from the eigenvalues on the lowest mode and its rough
   variants. The weights come out near one, so that the scale carries sign and size. */
void FsModelFit(FsModel *model, PetscInt dim, const PetscScalar eigenvalue[FS_CHECKERED]);

/* Drops the shift, unless the weights alone miss part of the operator: an axis with one inner node
   shows up as a shift, and so does a component without derivatives. */
void FsModelDropShift(FsModel *model, PetscInt dim);

#endif
