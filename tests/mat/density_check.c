/* The density check's figures, against those of Gaussians, and its warnings. */
// test: ranks=1,3 quick
#include "support/fixture.h"

#include <string.h>

static PetscErrorCode CheckWarning(Fixture *f, const Gaussian *density, const char words[])
{
  PetscFunctionBegin;
  PetscInt count;
  const char *const *warnings;
  PetscInt threads;
  PetscCall(MatFreeSpaceGetThreads(f->A, &threads));
  PetscCall(MatFreeSpaceSetThreads(f->A, 3 - threads)); /* a change clears the list */
  PetscCall(FixtureSetDensity(f, 1, density));
  for (int i = 0; i < 2; i++) PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(MatFreeSpaceGetWarnings(f->A, &count, &warnings));
  PetscCall(CheckTrue(words ? count == 1 && strstr(warnings[0], words) : count == 0, "%dD: %s",
                      (int)f->grid.dim, words ? words : "silent"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InDimension(PetscInt dim)
{
  PetscFunctionBegin;
  Fixture f;
  PetscReal face, spectrum;
  const PetscInt last = dim - 1;
  PetscCall(FixtureCreate(
      &(TestGrid){.dim = dim, .size = {32, 32, 32}, .spacing = {0.5, 0.5, 0.5}, .dof = 2}, &f));
  PetscCall(MatFreeSpaceSetCheck(f.A, PETSC_TRUE));
  const Gaussian good = {.amplitude = -2, .width = {1, 1, 1}, .component = 1};
  PetscCall(CheckWarning(&f, &good, NULL));
  PetscCall(CheckWarning(&f, &(Gaussian){.width = {1, 1, 1}}, NULL));

  Gaussian near_face = good;
  near_face.center[last] = -7;
  PetscCall(CheckWarning(&f, &near_face, "face-to-peak ratio is 6.1e-01"));
  PetscCall(MatFreeSpaceCheckDensity(f.A, f.rho, &face, NULL));
  PetscCall(CheckBelow(fabs(face - exp(-0.5)), 1e-14, "the ratio one width from a face"));

  Gaussian narrow = good;
  narrow.width[0] = 0.5;
  PetscCall(CheckWarning(&f, &narrow, "unresolved: at the grid's limit along x"));
  PetscCall(MatFreeSpaceCheckDensity(f.A, f.rho, NULL, &spectrum));
  const PetscReal below = PETSC_PI * 15 / 16, alias = 2 * PETSC_PI - below;
  PetscCall(CheckBelow(fabs(spectrum - exp(-below * below / 2) - exp(-alias * alias / 2)), 1e-9,
                       "the spectrum's ratio"));

  /* Its spectrum's ratio is 2e-4, but the potential's error is below 1e-6. */
  narrow.width[0] = 0.7;
  PetscCall(CheckWarning(&f, &narrow, NULL));

  Gaussian sheet = good;
  sheet.width[0] = 1e9;
  PetscCall(CheckWarning(&f, &sheet, "both faces across x: if it is periodic"));
  const FreeSpaceBoundary periodic_x[3] = {FREESPACE_BOUNDARY_PERIODIC};
  PetscCall(MatFreeSpaceSetBoundary(f.A, periodic_x));
  if (dim > 1) PetscCall(CheckWarning(&f, &sheet, NULL));
  PetscCall(MatFreeSpaceCheckDensity(f.A, f.rho, &face, NULL));
  PetscCall(CheckBelow(face, 1e-12, "a periodic axis has no faces"));
  PetscCall(MatFreeSpaceSetBoundary(f.A, NULL));

  narrow.width[0] = 0.1;
  PetscCall(MatFreeSpaceSetBasis(f.A, FREESPACE_BASIS_CELL));
  PetscCall(CheckWarning(&f, &narrow, NULL));
  PetscCall(MatFreeSpaceSetBasis(f.A, FREESPACE_BASIS_SPECTRAL));

  narrow.amplitude = NAN;
  PetscCall(CheckWarning(&f, &narrow, "NaN"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  for (PetscInt dim = 1; dim <= 3; dim++) PetscCall(InDimension(dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
