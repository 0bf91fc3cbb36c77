/* Bogoliubov–de Gennes modes. With f = u + v and g = u − v they solve L₊f = ωg and L₋g = ωf, or

     [ 0 −1 ] [f]       [L₊  0 ] [f]
     [−1  0 ] [g] = θ   [0   L₋] [g],   θ = −1/ω.

   At a minimum of the energy the matrix on the right is positive definite, once f is held
   orthogonal to the constraints and g to ψ; that removes the modes of zero frequency. So the lowest
   frequencies are the lowest θ of a definite pencil. SLEPc's LOBPCG needs no exact inner solve,
   and being a block method it finds each as often as it is degenerate.

   On each rank a vector holds f and then g. */
#ifndef FREESPACE_NLS_MODES_MODES_H
#define FREESPACE_NLS_MODES_MODES_H

#include "nls/nlsimpl.h"

struct FsNLSModes {
  EPS eps;
  EPSType own_type; /* the last type that was not the caller's choice */
  PetscReal unit;   /* of frequency in the EPS */
  FsNLSConstraints constraints;
  FsNLSPreconditioner pc[2]; /* for f and g */
  PetscReal *projected;
  PetscReal *coupling; /* L₊ψ */
  PetscInt count;      /* found */
};

/* Collective. Linearises about ψ, which becomes the state. */
PetscErrorCode FsNLSPencilSetUp(NLS nls, Vec psi);
PetscErrorCode FsNLSPencilFree(FsNLSModes *modes);

/* The methods of shells: the matrix on the left, that on the right, and its approximate inverse. */
PetscErrorCode FsNLSPencilSwap(Mat swap, Vec x, Vec y);
PetscErrorCode FsNLSPencilEnergy(Mat energy, Vec x, Vec y);
PetscErrorCode FsNLSPencilPrecondition(PC pc, Vec x, Vec y);

/* Collective. Gives the EPS `count` vectors to start from. */
PetscErrorCode FsNLSPencilStart(NLS nls, Mat energy, PetscInt count);

#endif
