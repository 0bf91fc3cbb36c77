#include "support/methods.h"

#include <string.h>

PetscErrorCode UseMethod(Mat A, FreeSpaceMethod method, PetscInt order, PetscInt expansion)
{
  PetscFunctionBegin;
  const PetscInt all[3] = {expansion, expansion, expansion};
  PetscCall(MatFreeSpaceSetMethod(A, method));
  PetscCall(MatFreeSpaceSetOrder(A, order));
  PetscCall(MatFreeSpaceSetExpansion(A, expansion ? all : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CubeCreate(PetscInt dim, PetscInt size, PetscReal half_width, PetscReal width,
                          const PetscReal center[3], Fixture *fixture)
{
  PetscFunctionBegin;
  const PetscReal h = 2 * half_width / size;
  const TestGrid grid = {.dim = dim, .size = {size, size, size}, .spacing = {h, h, h}};
  const Gaussian density = {1, {center[0], center[1], center[2]}, {width, width, width}, 0};
  PetscCall(FixtureCreate(&grid, fixture));
  PetscCall(FixtureSetDensity(fixture, 1, &density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperCreate(PetscInt dim, Fixture *fixture)
{
  return CubeCreate(dim, 128, 16, PETSC_SQRT2, (const PetscReal[]){1, 2, 3}, fixture);
}

PetscErrorCode UseKernel(Fixture *fixture, const TestKernel *kernel)
{
  PetscFunctionBegin;
  PetscCall(FixtureSetKernel(fixture, kernel));
  PetscCall(ExactPotential(&fixture->grid, kernel, fixture->count, fixture->density, NO_DERIVATIVE,
                           fixture->exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProductError(Fixture *fixture, PetscReal *error)
{
  PetscFunctionBegin;
  PetscCall(MatMult(fixture->A, fixture->rho, fixture->phi));
  PetscCall(RelativeError(fixture->phi, fixture->exact, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckWarning(Mat A, const char words[], const char name[])
{
  PetscFunctionBegin;
  PetscInt count;
  const char *const *warnings;
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(MatFreeSpaceGetWarnings(A, &count, &warnings));
  int found = !words && count == 0;
  for (PetscInt i = 0; words && i < count; i++) found |= strstr(warnings[i], words) != NULL;
  PetscCall(CheckTrue(found, "%s: %s", name, words ? words : "no warning"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
