static const char help[] = "Nonlocal diffusion on the whole line, by implicit time steps in TS.\n";

/* Individuals jump at the rate 1, over distances with the distribution (κ/2) exp(−κ|x|):

     ∂u/∂t = A u,   A = κ² Y − 1,

   where Y is the Yukawa operator with screening κ. Each jump adds 2/κ² to the variance.

   TS negates and shifts a right-hand side's Jacobian in place. So the Jacobian is a matrix of its
   own, and its callback starts afresh with MatCopy(), which keeps the operator's set-up. */
#include <freespace.h>
#include <petscts.h>

static const PetscReal KAPPA = 2;

static PetscErrorCode Rate(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, Vec u, Vec rate, void *A)
{
  return MatMult(A, u, rate);
}

static PetscErrorCode Jacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal t, PETSC_UNUSED Vec u,
                               Mat J, PETSC_UNUSED Mat P, void *A)
{
  return MatCopy(A, J, SAME_NONZERO_PATTERN);
}

static PetscErrorCode Evolve(DM da, Vec u, PetscReal *time)
{
  PetscFunctionBeginUser;
  Mat A, J;
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetKernel(A, FREESPACE_KERNEL_YUKAWA));
  PetscCall(MatFreeSpaceSetScreening(A, KAPPA));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatScale(A, KAPPA * KAPPA));
  PetscCall(MatShift(A, -1));
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &J));

  TS ts;
  SNES snes;
  KSP ksp;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSCN));
  PetscCall(TSSetRHSFunction(ts, NULL, Rate, A));
  PetscCall(TSSetRHSJacobian(ts, J, J, Jacobian, A));
  PetscCall(TSSetTimeStep(ts, 0.25));
  PetscCall(TSSetMaxTime(ts, 5));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, 1e-13, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(TSSolve(ts, u));
  PetscCall(TSGetSolveTime(ts, time));

  PetscCall(TSDestroy(&ts));
  PetscCall(MatDestroy(&J));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  DM da;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 256, 1, 0, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -32, 32, 0, 0, 0, 0));

  /* u = exp(−x²/2) at first, whose variance is 1. */
  Vec x, squares, u;
  PetscCall(DMGetCoordinates(da, &x));
  PetscCall(DMCreateGlobalVector(da, &u));
  PetscCall(VecDuplicate(u, &squares));
  PetscCall(VecPointwiseMult(squares, x, x));
  PetscCall(VecAXPBY(u, -0.5, 0, squares));
  PetscCall(VecExp(u));

  PetscReal time = 0;
  PetscScalar mass, moment;
  PetscCall(Evolve(da, u, &time));
  PetscCall(VecSum(u, &mass));
  PetscCall(VecDot(u, squares, &moment));
  const PetscReal variance = PetscRealPart(moment / mass);
  const PetscReal error = fabs(variance - 1 - 2 * time / (KAPPA * KAPPA));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Variance at t = %g: %.10f, with error %.1e\n", time,
                        variance, error));

  PetscCall(VecDestroy(&squares));
  PetscCall(VecDestroy(&u));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 1e-10);
}
