/* Diagonal scalings that bring an operator with variable coefficients nearer to constant ones.
   The coefficient s of a node is the strength of its row's couplings to its neighbours. */
#ifndef FREESPACE_PC_SCALING_H
#define FREESPACE_PC_SCALING_H

#include "pc/probe.h"

/* The operator diag(left) A diag(right), and two work vectors. `left` is NULL while it is all ones,
   and zero on rows without couplings; `right` is NULL while it is all ones. */
typedef struct {
  Mat A;
  Vec left, right;
  Vec x, y;
} FsScaledOperator;

/* Collective. y = diag(left) A diag(right) x; overwrites x. */
PetscErrorCode FsScaledMult(const FsScaledOperator *op);

/* Collective. Measures s on the owned nodes, and the ratio of its largest size to its smallest but
   zero. The probe has the lowest mode. */
PetscErrorCode FsMeasureStrength(const FsScaledOperator *op, const FsProbe *probe,
                                 PetscScalar strength[], PetscReal *contrast);

/* Collective. Whether A is symmetric or Hermitian on the nodes whose s is not zero. */
PetscErrorCode FsTestSymmetry(const FsScaledOperator *op, const FsProbe *probe,
                              const PetscScalar strength[], PetscBool *symmetric);

/* Collective. Sets `left` and `right` in the probe's component. Every scaling divides out the
   sign or phase of s. */
PetscErrorCode FsSetScaling(FsScaledOperator *op, const FsProbe *probe,
                            const PetscScalar strength[], PCFreeSpaceScaling scaling);

#endif
