/* Wall-clock times of an operator, for the benchmark of the methods and for the figures. */
#ifndef FREESPACE_TESTS_TIMING_H
#define FREESPACE_TESTS_TIMING_H

#include "support/fixture.h"

#include <petsctime.h>

static inline PetscErrorCode TimeSetUp(Mat A, PetscReal *seconds)
{
  PetscFunctionBegin;
  PetscLogDouble start, end;
  PetscCall(PetscTime(&start));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(PetscTime(&end));
  *seconds = end - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode TimeProduct(Mat A, const Fixture *fixture, PetscReal *seconds)
{
  PetscFunctionBegin;
  PetscLogDouble start, end;
  PetscCall(PetscTime(&start));
  PetscCall(MatMult(A, fixture->rho, fixture->phi));
  PetscCall(PetscTime(&end));
  *seconds = end - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
