#include "support/tolerance.h"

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

PetscErrorCode CheckTolerance(Fixture *f, Mat reference, PetscReal tolerance, const char name[])
{
  PetscFunctionBegin;
  Vec *exact;
  PetscCall(VecDuplicateVecs(f->rho, 2 * OUTPUTS, &exact));
  Vec *found = exact + OUTPUTS;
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
  PetscCall(VecDestroyVecs(2 * OUTPUTS, &exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}
