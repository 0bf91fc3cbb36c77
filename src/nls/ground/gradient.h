/* The ground-state problem as TS, SNES and EPS see it. Every function is collective.

   Each component of a vector x is scaled to its mass to give ψ: x_j = l_j ψ_j. With the residual
   r, the gradient of ½E(ψ) by x is F_j = r_j/l_j. It is orthogonal to x, and for one component its
   Jacobian is

     F′ = (Π L Π − ψ rᵀ − r ψᵀ)/l²,   Π = 1 − ψψᵀ.

   The preconditioner is Π P Π, which keeps every Krylov iterate tangent to the sphere. */
#ifndef FREESPACE_NLS_GROUND_GRADIENT_H
#define FREESPACE_NLS_GROUND_GRADIENT_H

#include "nls/ground/ground.h"

/* Gives a new shell for F′, or NULL if `solver` got one since ψ last changed its shape. */
PetscErrorCode FsGradientRenew(FsGround *ground, PetscObject solver, Mat *jacobian);

/* After that, gives a SNES that has been reset the size of its vectors. */
PetscErrorCode FsGradientResize(const FsGround *ground, SNES snes);

/* Returns the fields that a solve has borrowed. */
PetscErrorCode FsGradientRelease(FsGround *ground);

/* Makes x, normalised, the state, unless it is already: the solvers ask for the function, the
   Jacobian and the convergence test at one point in turn. */
PetscErrorCode FsGradientLoad(FsGround *ground, Vec x);
PetscErrorCode FsGradientCompute(FsGround *ground, Vec x, Vec gradient);

/* Makes the shell F′(x), and prepares to precondition F′ + shift. `jacobian` is the shell too,
   unless the user has asked for finite differences. */
PetscErrorCode FsGradientUpdateJacobian(FsGround *ground, Vec x, Mat jacobian, Mat shell);

/* Gives the SNES conjugate gradients, which stop where the energy curves downwards. */
PetscErrorCode FsGradientConfigureNewton(FsGround *ground, SNES snes);

/* The first remembers the state as the last good one, and puts it in the iterate vector. The
   second makes that the state again. */
PetscErrorCode FsGradientAccept(FsGround *ground);
PetscErrorCode FsGradientRestore(FsGround *ground);

/* Loads x. It is a good step from the last good state if it is short and, round-off aside, does not
   raise the energy. */
PetscErrorCode FsGradientJudgeStep(FsGround *ground, Vec x, PetscBool *good);

/* The shift of the first implicit step, which moves ψ by about a tenth, and that after a good
   step, whose floor keeps modes of zero frequency in check. */
PetscReal FsGradientFirstShift(const FsGround *ground);
PetscReal FsGradientNextShift(const FsGround *ground, PetscReal shift);

#endif
