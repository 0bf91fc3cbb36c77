/* Whether and where to split a kernel into the near and the far part of near_far.h. */
#ifndef FREESPACE_METHOD_NEAR_FAR_PLAN_H
#define FREESPACE_METHOD_NEAR_FAR_PLAN_H

#include "method/method.h"
#include "transform/coarsen/coarsening.h"

/* The far part's share of the spectrum falls as e^(−δ(u)) with u = k/band, where δ(1) = beta. */
typedef enum { FS_SHARE_SEMICIRCLE, FS_SHARE_GAUSSIAN, FS_SHARE_STEP } FsShareShape;

typedef struct {
  FsShareShape shape;
  PetscReal beta;
  PetscReal radius; /* of the near part; 0 if the kernel is best left whole */
  PetscReal band;   /* of the far part */
  FsLattice near;
  PetscBool has_far; /* false if the kernel decays within the radius */
  FsWindow window;
  FsGrid coarse;
  FsLattice far;
} FsNearFarPlan;

/* What has been measured of a kernel that is known only by its values. Zeros suit all others. */
typedef struct {
  PetscReal overhang;      /* how far its near part reaches past the radius */
  PetscReal magnification; /* the logarithm of Û at long waves over Û at short ones */
} FsSurvey;

/* The cheapest that meets the problem's tolerance, by a count of operations that depends neither on
   the ranks, the threads nor the processor. So a looser tolerance never counts more. */
FsNearFarPlan FsPlanNearFar(const FsProblem *problem, FsSurvey survey);

/* δ for u² < 1. */
PetscReal FsShareExponent(const FsNearFarPlan *plan, PetscReal u2);

/* The Gaussian share is e^(−tk²) for this t. */
static inline PetscReal FsShareTime(const FsNearFarPlan *plan)
{
  return plan->beta / PetscSqr(plan->band);
}

#endif
