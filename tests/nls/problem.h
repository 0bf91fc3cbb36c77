/* A Schrödinger problem in one initialiser, and fields sampled on its grid. */
#ifndef FREESPACE_TESTS_NLS_PROBLEM_H
#define FREESPACE_TESTS_NLS_PROBLEM_H

#include "support/check.h"
#include "support/reference.h"

#include <complex.h>
#include <freespacenls.h>

/* The dimension is the number of sizes. A NULL kernel is Poisson's. */
typedef struct {
  PetscInt size[3];
  PetscReal half_width[3], trap[3], contact, nonlocal, lhy;
  const char *kernel;
  PetscReal dipole[3];
} Problem;

typedef double complex FieldFn(const PetscReal x[3]);

static inline PetscErrorCode CreateProblem(const Problem *problem, NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  TestGrid grid = {0};
  for (; grid.dim < 3 && problem->size[grid.dim]; grid.dim++) {
    grid.size[grid.dim] = problem->size[grid.dim];
    grid.spacing[grid.dim] = 2 * problem->half_width[grid.dim] / problem->size[grid.dim];
  }
  DM da;
  Mat A;
  PetscCall(CreateTestDM(&grid, &da));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, nls));
  PetscCall(NLSSetDM(*nls, da));
  PetscCall(DMDestroy(&da));
  PetscCall(NLSSetTrap(*nls, problem->trap));
  PetscCall(NLSSetContact(*nls, problem->contact));
  PetscCall(NLSSetNonlocal(*nls, problem->nonlocal));
  PetscCall(NLSSetLHY(*nls, problem->lhy));
  PetscCall(NLSGetOperator(*nls, &A));
  PetscCall(MatFreeSpaceSetPlanner(A, FREESPACE_PLANNER_ESTIMATE));
  if (problem->kernel) PetscCall(MatFreeSpaceSetKernel(A, problem->kernel));
  if (problem->dipole[2] != 0) PetscCall(MatFreeSpaceSetDipole(A, problem->dipole));
  PetscCall(NLSCreateWaveFunction(*nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode DestroyProblem(NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(psi));
  PetscCall(NLSDestroy(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector with one real a node takes the real part. */
static inline PetscErrorCode Sample(NLS nls, FieldFn *function, Vec field)
{
  PetscFunctionBegin;
  DM da;
  Vec coordinates;
  PetscInt dim, count, scalars;
  const PetscScalar *x;
  PetscScalar *array;
  PetscCall(NLSGetDM(nls, &da));
  PetscCall(DMGetDimension(da, &dim));
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetLocalSize(coordinates, &count));
  PetscCall(VecGetLocalSize(field, &scalars));
  const PetscInt nodes = count / dim;
  const PetscInt parts = scalars / nodes * (PetscDefined(USE_COMPLEX) ? 2 : 1);
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArrayWrite(field, &array));
  for (PetscInt i = 0; i < nodes; i++) {
    PetscReal point[3] = {0, 0, 0}, *out = (PetscReal *)array + i * parts;
    for (PetscInt a = 0; a < dim; a++) point[a] = PetscRealPart(x[i * dim + a]);
    const double complex value = function(point);
    out[parts - 1] = cimag(value);
    out[0] = creal(value);
  }
  PetscCall(VecRestoreArrayWrite(field, &array));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode SetPotential(NLS nls, FieldFn *function)
{
  PetscFunctionBegin;
  DM da;
  Vec potential;
  PetscCall(NLSGetDM(nls, &da));
  PetscCall(DMCreateGlobalVector(da, &potential));
  PetscCall(Sample(nls, function, potential));
  PetscCall(NLSSetPotential(nls, potential));
  PetscCall(VecDestroy(&potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode CheckReason(NLS nls, NLSConvergedReason expected, const char name[])
{
  PetscFunctionBegin;
  NLSConvergedReason reason;
  PetscCall(NLSGetConvergedReason(nls, &reason));
  PetscCall(CheckTrue(reason == expected, "%s: %s, expected %s", name, NLSConvergedReasons[reason],
                      NLSConvergedReasons[expected]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some warning has these words; for NULL, there is none. */
static inline PetscErrorCode CheckWarning(NLS nls, const char words[], const char name[])
{
  PetscFunctionBegin;
  PetscInt count, matches = 0;
  const char *const *warnings;
  PetscCall(NLSGetWarnings(nls, &count, &warnings));
  for (PetscInt i = 0; words && i < count; i++) matches += strstr(warnings[i], words) != NULL;
  PetscCall(CheckTrue(words ? matches == 1 : count == 0, "%s: warns of %s", name,
                      words ? words : "nothing"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode SolveAndObserve(NLS nls, Vec psi, const char name[],
                                             NLSObservables *observables)
{
  PetscFunctionBegin;
  PetscCall(NLSSolve(nls, psi));
  PetscCall(CheckReason(nls, NLS_CONVERGED_TOL, name));
  PetscCall(NLSComputeObservables(nls, psi, observables));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const NLSType SOLVERS[] = {NLSPCG, NLSTS, NLSSNES, NLSEPS};

#endif
