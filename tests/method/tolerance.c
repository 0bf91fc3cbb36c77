/* A tolerance is met by every built-in kernel, keeps the operator symmetric, and saves flops. The
   reference is the operator without a tolerance, which other tests hold to exact potentials. */
// test: ranks=1 quick
// test: ranks=2 -solid
#include "support/fixture.h"

enum { CORNERS, NEUTRAL, RIPPLED, DENSITIES, OUTPUTS = 4 };

/* Gaussians against opposite corners; a neutral shell around one, whose potential is small and has
   no tail; and ripples, which the coarse grid could mistake for long waves. They are as narrow, and
   as near the faces, as the tolerance allows. */
static PetscErrorCode Fill(const Fixture *f, PetscReal tolerance, int density, Vec rho)
{
  PetscFunctionBegin;
  static const PetscReal binomial[] = {1, -5, 10, -10, 5, -1};
  const PetscReal extent = sqrt(2 * (9 - log(tolerance))), width = 1.1 * extent / PETSC_PI;
  Gaussian terms[6];
  for (int g = 0; g < 6; g++) {
    terms[g] = (Gaussian){.amplitude = density == RIPPLED ? binomial[g] : g ? -1 : 1};
    for (PetscInt a = 0; a < f->grid.dim; a++) {
      const PetscReal h = f->grid.spacing[a], edge = 0.5 * f->grid.size[a] - extent * width;
      const PetscReal narrowed = density == NEUTRAL && g ? 0.95 : 1;
      terms[g].width[a] = narrowed * width * h;
      terms[g].amplitude /= narrowed;
      terms[g].center[a] = h * ((density == CORNERS && g ? -edge : edge) - 0.5);
    }
    if (density == RIPPLED) terms[g].center[0] -= 2 * g * f->grid.spacing[0];
  }
  PetscCall(SampleGaussians(&f->grid, density == RIPPLED ? 6 : 2, terms, rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTolerance(Fixture *f, Mat reference, PetscReal tolerance,
                                     const char name[], Vec vectors[])
{
  PetscFunctionBegin;
  Vec *exact = vectors, *found = vectors + OUTPUTS;
  PetscReal worst = 0, error, norms[2];
  PetscScalar one, other;
  PetscCall(MatFreeSpaceSetTolerance(f->A, tolerance));
  for (int d = 0; d < DENSITIES; d++) {
    PetscCall(Fill(f, tolerance, d, f->rho));
    PetscCall(MatFreeSpaceMultWithGradient(reference, f->rho, exact[0], exact + 1));
    PetscCall(MatFreeSpaceMultWithGradient(f->A, f->rho, found[0], found + 1));
    for (PetscInt i = 0; i <= f->grid.dim; i++) {
      PetscCall(RelativeError(found[i], exact[i], &error));
      if (!(error <= worst)) worst = error;
    }
  }
  PetscCall(CheckBelow(worst, tolerance, "%dD %s", (int)f->grid.dim, name));

  PetscCall(VecSetRandom(f->exact, NULL));
  PetscCall(MatMult(f->A, f->exact, f->phi));
  PetscCall(VecDot(f->phi, f->rho, &one));
  PetscCall(VecDot(f->exact, found[0], &other));
  PetscCall(VecNorm(f->phi, NORM_2, &norms[0]));
  PetscCall(VecNorm(f->rho, NORM_2, &norms[1]));
  PetscCall(CheckBelow(PetscAbsScalar(one - other) / (norms[0] * norms[1]), 1e-14, "symmetry"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFlopsFall(Fixture *f)
{
  PetscFunctionBegin;
  PetscLogDouble before, after, flops[2];
  for (int loose = 0; loose < 2; loose++) {
    PetscCall(MatFreeSpaceSetTolerance(f->A, loose ? 1e-6 : 0));
    PetscCall(MatFreeSpaceSetUp(f->A));
    PetscCall(PetscGetFlops(&before));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(PetscGetFlops(&after));
    flops[loose] = after - before;
  }
  PetscCall(CheckTrue(!PetscDefined(USE_LOG) || flops[1] < 0.85 * flops[0],
                      "1e-6 takes %.2f of the flops", flops[1] / flops[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  static const TestKernel kernels[] = {
      {.name = "poisson"},
      {.name = "biharmonic"},
      {.name = "riesz", .exponent = 0.7},
      {.name = "yukawa", .screening = 0.4},
      {.name = "erf", .screening = 1},
      {.name = "erfc", .screening = 0.1},
      {.name = "coulomb"},
      {.name = "dipolar", .dipole = {1, 2, 3}, .dipole2 = {-1, 0, 2}}};
  PetscBool solid;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-solid", &solid));
  TestGrid grid = {.dim = solid ? 3 : 2, .size = {200, 171, 1}, .spacing = {0.25, 0.3, 0.5}};
  if (solid) PetscCall(PetscArraycpy(grid.size, ((PetscInt[]){56, 48, 40}), 3));
  /* The solid grid is too small to hold densities for the tighter ones. */
  const PetscReal tolerances[] = {1e-3, 1e-6, 1e-9, 1e-12};
  Fixture f;
  Vec *vectors;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(VecDuplicateVecs(f.rho, 2 * OUTPUTS, &vectors));
  PetscCall(CheckFlopsFall(&f));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kernels); k++) {
    if (k == (solid ? 6 : 7)) continue; /* in 3D coulomb is poisson, and dipolar needs 3D */
    Mat reference;
    PetscCall(FixtureSetKernel(&f, &kernels[k]));
    PetscCall(MatFreeSpaceSetTolerance(f.A, 0));
    PetscCall(MatDuplicate(f.A, MAT_COPY_VALUES, &reference));
    for (int t = 0; t < (solid ? 2 : 4); t++)
      PetscCall(CheckTolerance(&f, reference, tolerances[t], kernels[k].name, vectors));
    PetscCall(MatDestroy(&reference));
  }
  PetscCall(VecDestroyVecs(2 * OUTPUTS, &vectors));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
