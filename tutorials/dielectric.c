static const char help[] = "A charge in a variable dielectric in open space, by KSP.\n";

/* −∇·(ε∇φ) = ρ. With φ = G σ, where G is the Poisson operator and σ the free plus the bound charge,

     σ − ∇ln ε · ∇G σ = ρ/ε.

   This is the identity plus a compact operator, so GMRES needs no preconditioner and its iterations
   do not grow with the grid. Only ρ and ∇ε must vanish at the edge of the box; φ need not. */
#include <freespace.h>
#include <petscksp.h>

/* ε rises from 1 in a cavity of this width to BULK outside. */
static const PetscReal BULK = 4, WIDTH = 1.1;

typedef struct {
  Mat G;
  Vec slope[3], gradient[3]; /* ∇ln ε and ∇φ */
} Medium;

static PetscErrorCode Multiply(Mat A, Vec sigma, Vec result)
{
  PetscFunctionBeginUser;
  Medium *medium;
  PetscCall(MatShellGetContext(A, &medium));
  PetscCall(MatFreeSpaceMultGradient(medium->G, sigma, medium->gradient));
  PetscCall(VecCopy(sigma, result));
  for (int a = 0; a < 3; a++) {
    PetscCall(VecPointwiseMult(medium->gradient[a], medium->gradient[a], medium->slope[a]));
    PetscCall(VecAXPY(result, -1, medium->gradient[a]));
  }
  PetscFunctionReturn(0);
}

static PetscReal LogPermittivity(PetscReal r)
{
  return log(BULK) * (1 - exp(-r * r / (2 * WIDTH * WIDTH)));
}

/* The next three are functions of the radius; the last two are to be multiplied by x, y or z. */
static PetscReal Source(PetscReal r)
{
  return exp(-r * r / 2 - LogPermittivity(r));
}

static PetscReal Slope(PetscReal r)
{
  return (log(BULK) - LogPermittivity(r)) / (WIDTH * WIDTH);
}

/* Gauss's law for ρ = exp(−r²/2): −ε φ′ 4πr² is the free charge within r. */
static PetscReal ExactGradient(PetscReal r)
{
  const PetscReal charge = sqrt(PETSC_PI / 2) * erf(r / sqrt(2)) - r * exp(-r * r / 2);
  return r > 0 ? -charge * exp(-LogPermittivity(r)) / (r * r * r) : 0;
}

/* v = f(r), times the coordinate along `axis` unless that is negative. */
static PetscErrorCode Sample(DM da, PetscReal (*f)(PetscReal), int axis, Vec v)
{
  PetscFunctionBeginUser;
  Vec coordinates;
  const PetscScalar *x;
  PetscScalar *values;
  PetscInt count;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetLocalSize(v, &count));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(v, &values));
  for (PetscInt n = 0; n < count; n++) {
    const PetscScalar *p = &x[3 * n];
    values[n] = f(sqrt(PetscRealPart(p[0] * p[0] + p[1] * p[1] + p[2] * p[2])));
    if (axis >= 0) values[n] *= p[axis];
  }
  PetscCall(VecRestoreArray(v, &values));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  DM da;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, 56, 56, 56, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1,
                         0, NULL, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -6.5, 6.5, -6.5, 6.5, -6.5, 6.5));

  Medium medium;
  Vec sigma, b;
  PetscCall(MatCreateFreeSpace(da, &medium.G));
  PetscCall(MatSetFromOptions(medium.G));
  PetscCall(DMCreateGlobalVector(da, &b));
  PetscCall(VecDuplicate(b, &sigma));
  PetscCall(Sample(da, Source, -1, b));
  for (int a = 0; a < 3; a++) {
    PetscCall(VecDuplicate(b, &medium.gradient[a]));
    PetscCall(VecDuplicate(b, &medium.slope[a]));
    PetscCall(Sample(da, Slope, a, medium.slope[a]));
  }

  Mat A;
  KSP ksp;
  PetscInt count, iterations;
  PetscCall(VecGetLocalSize(b, &count));
  PetscCall(
      MatCreateShell(PETSC_COMM_WORLD, count, count, PETSC_DECIDE, PETSC_DECIDE, &medium, &A));
  PetscCall(MatShellSetOperation(A, MATOP_MULT, (void *)Multiply));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetTolerances(ksp, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, b, sigma));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));

  PetscReal error;
  PetscCall(MatFreeSpaceMultGradient(medium.G, sigma, medium.gradient));
  PetscCall(Sample(da, ExactGradient, 0, b));
  PetscCall(VecAXPY(b, -1, medium.gradient[0]));
  PetscCall(VecNorm(b, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%" PetscInt_FMT " iterations; largest error in the field: %.1e\n",
                        iterations, error));

  for (int a = 0; a < 3; a++) {
    PetscCall(VecDestroy(&medium.gradient[a]));
    PetscCall(VecDestroy(&medium.slope[a]));
  }
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&medium.G));
  PetscCall(VecDestroy(&sigma));
  PetscCall(VecDestroy(&b));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 1e-8);
}
