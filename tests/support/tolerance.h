/* The densities that are hardest for an operator with a tolerance. */
#ifndef FREESPACE_TESTS_TOLERANCE_H
#define FREESPACE_TESTS_TOLERANCE_H

#include "support/fixture.h"

/* Sets the tolerance, and checks the potential and the gradient against those of the reference, and
   the operator's symmetry. */
PetscErrorCode CheckTolerance(Fixture *f, Mat reference, PetscReal tolerance, const char name[]);

#endif
