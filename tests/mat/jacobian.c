/* The operator as the Jacobian of u' = −K u in TS. Each way of giving it must reproduce the steps
   of backward Euler, which are solved here with a matrix of their own. With -snes_type ksponly a
   wrong Jacobian is a wrong answer. */
// test: ranks=1,2 quick
#include "support/fixture.h"

#include <petscts.h>

enum { STEPS = 5 };
static const PetscReal STEP = 0.25;

typedef enum { ASSEMBLED, REUSED, CONSTANT, COPIED, IMPLICIT, WAYS } Way;
static const char *const NAMES[] = {"a callback that only assembles", "TSRHSJacobianSetReuse",
                                    "TSComputeRHSJacobianConstant", "MatCopy", "an IJacobian"};

static PetscErrorCode Function(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec u, Vec f, void *A)
{
  return MatMult(A, u, f);
}

static PetscErrorCode Assemble(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec u,
                               Mat J, PETSC_UNUSED Mat P, PETSC_UNUSED void *A)
{
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode Copy(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec u, Mat J,
                           PETSC_UNUSED Mat P, void *A)
{
  return MatCopy(A, J, SAME_NONZERO_PATTERN);
}

static PetscErrorCode Residual(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec u, Vec rate, Vec f,
                               void *A)
{
  PetscCall(MatMult(A, u, f));
  return VecAYPX(f, -1, rate);
}

static PetscErrorCode Implicit(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec u,
                               PETSC_UNUSED Vec rate, PetscReal shift, Mat J, PETSC_UNUSED Mat P,
                               void *A)
{
  PetscCall(MatZeroEntries(J));
  PetscCall(MatAXPY(J, -1, A, DIFFERENT_NONZERO_PATTERN));
  return MatShift(J, shift);
}

static PetscErrorCode Evolve(Mat A, Way way, Vec u)
{
  PetscFunctionBegin;
  TS ts;
  Mat J;
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &J));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSBEULER));
  if (way == IMPLICIT) {
    PetscCall(TSSetIFunction(ts, NULL, Residual, A));
    PetscCall(TSSetIJacobian(ts, J, J, Implicit, A));
  } else {
    PetscCall(TSSetRHSFunction(ts, NULL, Function, A));
    PetscCall(TSSetRHSJacobian(ts, J, J,
                               way == CONSTANT ? TSComputeRHSJacobianConstant
                               : way == COPIED ? Copy
                                               : Assemble,
                               A));
  }
  if (way == REUSED) PetscCall(TSRHSJacobianSetReuse(ts, PETSC_TRUE));
  PetscCall(TSSetTimeStep(ts, STEP));
  PetscCall(TSSetMaxSteps(ts, STEPS));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, u));
  PetscInt warnings;
  PetscCall(MatFreeSpaceGetWarnings(J, &warnings, NULL));
  PetscCall(CheckTrue(warnings == (way == ASSEMBLED), "%s: only a guess warns", NAMES[way]));
  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepByHand(Mat A, Vec u)
{
  PetscFunctionBegin;
  Mat M;
  KSP ksp;
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &M));
  PetscCall(MatScale(M, -STEP));
  PetscCall(MatShift(M, 1));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, M, M));
  PetscCall(KSPSetFromOptions(ksp));
  for (int step = 0; step < STEPS; step++) PetscCall(KSPSolve(ksp, u, u));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Outside a solver, the operations that TS would make all count: 2 − (1 − A) is A + 1. */
static PetscErrorCode WithoutSolver(Fixture *f)
{
  PetscFunctionBegin;
  PetscCall(MatMultAdd(f->A, f->rho, f->rho, f->exact));
  for (int shift = 1; shift <= 2; shift++) {
    PetscCall(Assemble(NULL, 0, NULL, f->A, NULL, NULL));
    PetscCall(MatScale(f->A, -1));
    PetscCall(MatShift(f->A, shift));
  }
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-15, "negations and shifts survive assembly"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(PetscOptionsInsertString(NULL, "-snes_type ksponly -pc_type none -ksp_rtol 1e-13"));
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2, .size = {12, 10}, .spacing = {0.5, 0.5}}, &f));
  PetscCall(MatFreeSpaceSetKernel(f.A, FREESPACE_KERNEL_YUKAWA));
  PetscCall(MatScale(f.A, -3));
  PetscCall(VecCopy(f.rho, f.exact));
  PetscCall(StepByHand(f.A, f.exact));
  for (Way way = 0; way < WAYS; way++) {
    PetscCall(VecCopy(f.rho, f.phi));
    PetscCall(Evolve(f.A, way, f.phi));
    PetscCall(CheckClose(f.phi, f.exact, 1e-11, "%s", NAMES[way]));
  }
  PetscCall(WithoutSolver(&f));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
