/* Moment matching for each density, around a solver for what is left: φ = U ∗ (ρ − ρ₁) + φ₁. */
#ifndef FREESPACE_METHOD_MOMENT_MATCHING_H
#define FREESPACE_METHOD_MOMENT_MATCHING_H

#include "method/method.h"
#include "moment/moments.h"
#include "moment/multipole.h"

typedef struct {
  const FsProblem *problem;
  FsMoments *moments; /* NULL without matching */
  FsMultipole *multipole;
  FsSeries density, potential;
} FsMatcher;

/* The paper's L/8 on the shortest axis, or more if the grid is too coarse for that. */
PetscReal FsDefaultSigma(const FsGrid *grid);

/* Collective. Fills in the defaults, gives the expanded box's size in nodes, prepares the kernel
   and warns of choices that cannot work. `expansion` is the default on the longest axis. */
PetscErrorCode FsMatcherChoose(FsProblem *problem, PetscInt expansion, PetscInt period[3]);

/* Collective. */
PetscErrorCode FsMatcherCreate(const FsProblem *problem, FsMatcher *matcher);
PetscErrorCode FsMatcherDestroy(FsMatcher *matcher);

/* Collective. Makes ρ − ρ₁ the input of `fields`. It may lie in the output's array. */
PetscErrorCode FsMatcherSubtract(FsMatcher *matcher, FsFields *fields);

/* Adds that ρ₁'s potential, or a derivative of it, to the output. */
void FsMatcherAdd(FsMatcher *matcher, PetscInt derivative, FsFields fields);

#endif
