static const char help[] = "The nonlinear Poisson-Boltzmann equation in open space, by SNES.\n";

/* −Δφ + κ² sinh φ = ρ. The Yukawa operator Y inverts the linear part, −Δ + κ², which leaves

     F(φ) = φ − Y (ρ − κ² (sinh φ − φ)) = 0,    F′(φ) v = v + Y κ² (cosh φ − 1) v.

   Y acts on terms of order φ³, which die out in a box far smaller than φ itself would need. */
#include <freespace.h>
#include <petscsnes.h>

static const PetscReal KAPPA = 1, CHARGE = 12;

typedef struct {
  Mat Y;
  Vec rho, weight, work; /* weight = κ² (cosh φ − 1) */
} Problem;

static PetscScalar Ions(PetscScalar phi)
{
  return KAPPA * KAPPA * (PetscSinhScalar(phi) - phi);
}

static PetscScalar IonsDerivative(PetscScalar phi)
{
  return KAPPA * KAPPA * (PetscCoshScalar(phi) - 1);
}

/* result = f(phi) at each node. */
static PetscErrorCode Map(PetscScalar (*f)(PetscScalar), Vec phi, Vec result)
{
  PetscFunctionBeginUser;
  PetscScalar *values;
  PetscInt count;
  PetscCall(VecCopy(phi, result));
  PetscCall(VecGetLocalSize(result, &count));
  PetscCall(VecGetArray(result, &values));
  for (PetscInt n = 0; n < count; n++) values[n] = f(values[n]);
  PetscCall(VecRestoreArray(result, &values));
  PetscFunctionReturn(0);
}

static PetscErrorCode Residual(PETSC_UNUSED SNES snes, Vec phi, Vec F, void *context)
{
  PetscFunctionBeginUser;
  Problem *problem = context;
  PetscCall(Map(Ions, phi, problem->work));
  PetscCall(VecAXPY(problem->work, -1, problem->rho));
  PetscCall(MatMultAdd(problem->Y, problem->work, phi, F));
  PetscFunctionReturn(0);
}

static PetscErrorCode Linearise(PETSC_UNUSED SNES snes, Vec phi, PETSC_UNUSED Mat J,
                                PETSC_UNUSED Mat P, void *context)
{
  return Map(IonsDerivative, phi, ((Problem *)context)->weight);
}

static PetscErrorCode MultiplyJacobian(Mat J, Vec v, Vec result)
{
  PetscFunctionBeginUser;
  Problem *problem;
  PetscCall(MatShellGetContext(J, &problem));
  PetscCall(VecPointwiseMult(problem->work, problem->weight, v));
  PetscCall(MatMultAdd(problem->Y, problem->work, v, result));
  PetscFunctionReturn(0);
}

/* The known answer is the screened potential of a Gaussian, and ρ is the charge that causes it. */
static PetscErrorCode SetCharge(DM da, Vec rho, Vec exact)
{
  PetscFunctionBeginUser;
  Vec coordinates;
  const PetscScalar *x;
  PetscScalar *density, *phi;
  PetscInt count;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetLocalSize(rho, &count));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(rho, &density));
  PetscCall(VecGetArray(exact, &phi));
  for (PetscInt n = 0; n < count; n++) {
    const PetscScalar *p = &x[3 * n];
    const PetscReal r = sqrt(PetscRealPart(p[0] * p[0] + p[1] * p[1] + p[2] * p[2])), s = KAPPA / 2;
    const PetscReal waves = exp(-KAPPA * r) * erfc(s - r) - exp(KAPPA * r) * erfc(s + r);
    const PetscReal center = 4 * exp(-s * s) / sqrt(PETSC_PI) - 2 * KAPPA * erfc(s);
    phi[n] = CHARGE * sqrt(PETSC_PI) / 8 * exp(s * s) * (r > 1e-8 ? waves / r : center);
    density[n] = CHARGE * exp(-r * r) + Ions(phi[n]);
  }
  PetscCall(VecRestoreArray(exact, &phi));
  PetscCall(VecRestoreArray(rho, &density));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  DM da;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, 41, 41, 41, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1,
                         0, NULL, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -5.5, 5.5, -5.5, 5.5, -5.5, 5.5));

  Problem problem;
  Vec phi, exact;
  PetscCall(MatCreateFreeSpace(da, &problem.Y));
  PetscCall(MatFreeSpaceSetKernel(problem.Y, FREESPACE_KERNEL_YUKAWA));
  PetscCall(MatFreeSpaceSetScreening(problem.Y, KAPPA));
  PetscCall(MatSetFromOptions(problem.Y));
  PetscCall(DMCreateGlobalVector(da, &phi));
  PetscCall(VecDuplicate(phi, &exact));
  PetscCall(VecDuplicate(phi, &problem.rho));
  PetscCall(VecDuplicate(phi, &problem.weight));
  PetscCall(VecDuplicate(phi, &problem.work));
  PetscCall(SetCharge(da, problem.rho, exact));

  Mat J;
  SNES snes;
  PetscInt count, steps;
  PetscCall(VecGetLocalSize(phi, &count));
  PetscCall(
      MatCreateShell(PETSC_COMM_WORLD, count, count, PETSC_DECIDE, PETSC_DECIDE, &problem, &J));
  PetscCall(MatShellSetOperation(J, MATOP_MULT, (void *)MultiplyJacobian));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetFunction(snes, NULL, Residual, &problem));
  PetscCall(SNESSetJacobian(snes, J, J, Linearise, &problem));
  PetscCall(SNESSetTolerances(snes, 0, 1e-13, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(VecZeroEntries(phi));
  PetscCall(SNESSolve(snes, NULL, phi));
  PetscCall(SNESGetIterationNumber(snes, &steps));

  PetscReal error;
  PetscCall(VecAXPY(exact, -1, phi));
  PetscCall(VecNorm(exact, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%" PetscInt_FMT " Newton steps; largest error in the potential: %.1e\n",
                        steps, error));

  PetscCall(SNESDestroy(&snes));
  PetscCall(MatDestroy(&J));
  PetscCall(MatDestroy(&problem.Y));
  PetscCall(VecDestroy(&problem.work));
  PetscCall(VecDestroy(&problem.weight));
  PetscCall(VecDestroy(&problem.rho));
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&phi));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 1e-10);
}
