/* A wave function with all that the model derives from it, and the energy to second order around
   it. Every function that returns an error code is collective. Energies leave out the constant
   `offset` of the model's traits. */
#ifndef FREESPACE_NLS_MODEL_STATE_H
#define FREESPACE_NLS_MODEL_STATE_H

#include "nls/model/model.h"

/* Zero-initialise it. */
typedef struct {
  const FsModel *model;
  FsField psi;
  FsField linear;    /* Aψ */
  FsField potential; /* the whole mean field W */
  FsField stiffness; /* the local terms' ∂W_j/∂n_k, with a component for each FsPairIndex() */
  FsField residual;  /* (A + W_j − μ_j) ψ_j */

  PetscReal mass[FS_MAX_COMPONENTS], mu[FS_MAX_COMPONENTS];
  PetscReal energy, linear_energy, external_energy;
  PetscReal norm;      /* of the residual */
  PetscReal magnitude; /* the sum of the parts of μ without their signs, for round-off */
  PetscReal scale;     /* the energy that relative tolerances refer to */
  PetscReal crossover; /* the energy at which the kinetic term overtakes the others */
} FsState;

/* Gives the state fields of the model's components and so many parts, unless it has them. Call it
   again after the model has changed. */
PetscErrorCode FsStateSetUp(const FsModel *model, PetscInt parts, FsState *state);
PetscErrorCode FsStateDestroy(FsState *state);

/* Scales each component of ψ to the model's fraction. */
PetscErrorCode FsStateNormalize(FsState *state);

/* Computes everything from ψ, which may have any mass. */
PetscErrorCode FsStateEvaluate(FsState *state);

/* Removes from each component its part along ψ_j and, if it is complex, along iψ_j. */
PetscErrorCode FsStateProject(const FsState *state, FsField field);

/* A change v that keeps the masses raises the energy by ⟨v, L v⟩, where

     (L v)_j = (A + W_j − μ_j) v_j + ψ_j δW_j,

   and δW is the response of the mean field to the densities δn_k = 2 Re(ψ_k* v_k). For a real ψ
   and v this L is known as L₊. An imaginary change of a real ψ leaves the densities as they are,
   and feels only the first part, L₋. */
typedef enum { FS_FIXED_DENSITY, FS_FULL_HESSIAN } FsHessianKind;

/* out = L in, or its first part. They are different fields, of the shape of ψ. */
PetscErrorCode FsStateHessian(const FsState *state, FsHessianKind kind, FsField in, FsField out);

/* δW for any δn. They are different real fields. */
PetscErrorCode FsStateResponse(const FsState *state, FsField change, FsField response);

/* Curvature within the error of the state, as along a ring of minima, counts as none. */
PetscReal FsStateFlatCurvature(const FsState *state);

/* A symmetric, positive approximation to (L + shift)⁻¹, for one transform pair. Zero-initialise
   it. */
typedef struct {
  const FsModel *model;
  FsField weight, diagonal;
  PetscReal crossover;
} FsPreconditioner;

PetscErrorCode FsPreconditionerSetUp(const FsState *state, FsHessianKind kind, PetscReal shift,
                                     FsPreconditioner *pc);
PetscErrorCode FsPreconditionerApply(const FsPreconditioner *pc, FsField in, FsField out);
PetscErrorCode FsPreconditionerDestroy(FsPreconditioner *pc);

/* (L + shift) x = r, with x orthogonal to ψ as in FsStateProject(), and to the constraints unless
   they are NULL. The solve ends when the residual has fallen by the factor `reduction`. */
typedef struct {
  FsHessianKind kind;
  const FsBasis *constraints;
  PetscReal shift, reduction;
} FsHessianSystem;

/* Solves by conjugate gradients, and leaves the residual in r. If they meet a direction of
   negative curvature, x is that direction. */
PetscErrorCode FsStateSolveHessian(const FsState *state, const FsHessianSystem *system, FsField r,
                                   FsField x, PetscBool *indefinite);

/* Whether the state can move along an axis at no cost: the equation is invariant, and the density
   is not uniform. On a free axis `center` is then its mean position. */
PetscErrorCode FsStateCanMove(const FsState *state, PetscInt axis, PetscBool *can_move,
                              PetscReal *center);

#endif
