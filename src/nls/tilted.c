/* A first guess for droplets of tilted dipoles. They stretch along the dipoles, and a Gaussian
   along the axes may feel no attraction at all: at the magic angle none does. So this one has the
   width `along` in the dipoles' direction and `across` in the others, and its energy in closed
   form. */
#include "nls/nlsimpl.h"

#include <string.h>

enum { RUNGS = 40 };

/* The mean of the dipolar symbol 3cos²θ − 1 over the spectrum of such a Gaussian's density. */
static PetscReal MeanSymbol(PetscReal across, PetscReal along)
{
  const PetscReal square = PetscSqr(across / along), root = sqrt(fabs(1 - square));
  if (root < 1e-3) return 0;
  const PetscReal arc = square < 1 ? log((1 + root) * along / across) : atan(root);
  return (3 * square * arc / root - 1 - 2 * square) / (1 - square);
}

static PetscReal Energy(NLS nls, const PetscReal n[3], PetscReal across, PetscReal along)
{
  const PetscReal peak = pow(PETSC_PI, -1.5) / (across * across * along);
  PetscReal energy =
      0.5 / (across * across) + 0.25 / (along * along) +
      pow(2, -2.5) * peak * (nls->contact + nls->nonlocal * MeanSymbol(across, along)) +
      0.4 * nls->lhy * pow(peak / 2.5, 1.5);
  for (int a = 0; a < 3 && !nls->potential; a++)
    energy += 0.25 * PetscSqr(nls->trap[a]) *
              (PetscSqr(across) * (1 - n[a] * n[a]) + PetscSqr(along * n[a]));
  return energy;
}

/* The lowest local minimum, on a ladder from under a cell to a quarter of the box, that does not
   fill the box. */
static PetscBool FindWidths(NLS nls, const PetscReal n[3], PetscReal *across, PetscReal *along)
{
  PetscReal narrowest = INFINITY, widest = 0, width[RUNGS], table[RUNGS][RUNGS], least = INFINITY;
  for (int a = 0; a < 3; a++) {
    narrowest = PetscMin(narrowest, 0.75 * nls->grid.spacing[a]);
    widest = PetscMax(widest, 0.25 * nls->grid.size[a] * nls->grid.spacing[a]);
  }
  for (int i = 0; i < RUNGS; i++) width[i] = narrowest * pow(widest / narrowest, i / (RUNGS - 1.0));
  for (int i = 0; i < RUNGS; i++)
    for (int j = 0; j < RUNGS; j++) table[i][j] = Energy(nls, n, width[i], width[j]);
  for (int i = 0; i < RUNGS; i++) {
    for (int j = 0; j < RUNGS; j++) {
      PetscBool lowest = (PetscBool)(table[i][j] < least && PetscMin(i, j) < RUNGS - 1);
      for (int p = PetscMax(i - 1, 0); p < PetscMin(i + 2, RUNGS); p++)
        for (int q = PetscMax(j - 1, 0); q < PetscMin(j + 2, RUNGS); q++)
          if (table[p][q] < table[i][j]) lowest = PETSC_FALSE;
      if (!lowest) continue;
      least = table[i][j];
      *across = width[i];
      *along = width[j];
    }
  }
  return (PetscBool)(least < INFINITY);
}

/* Sets the state's ψ, not normalised, if the model has such droplets; says whether. */
PetscErrorCode FsNLSTiltedGaussian(NLS nls, const PetscReal center[3], PetscBool *found)
{
  PetscFunctionBegin;
  const FsGrid *grid = &nls->grid;
  FreeSpaceKernel kernel;
  PetscReal n[3], across = 1, along = 1, *psi = nls->state.psi;
  PetscBool convex;
  PetscCall(MatFreeSpaceGetKernel(nls->convolution, &kernel));
  PetscCall(MatFreeSpaceGetDipole(nls->convolution, n));
  PetscCall(FsNLSIsConvex(nls, &convex));
  *found = (PetscBool)(!convex && nls->lhy > 0 && nls->nonlocal != 0 &&
                       !strcmp(kernel, FREESPACE_KERNEL_DIPOLAR) &&
                       (n[0] != 0) + (n[1] != 0) + (n[2] != 0) > 1 &&
                       FindWidths(nls, n, &across, &along));
  for (PetscInt k = 0; *found && k < grid->owned.count[2]; k++) {
    for (PetscInt j = 0; j < grid->owned.count[1]; j++) {
      for (PetscInt i = 0; i < grid->owned.count[0]; i++) {
        const PetscReal x = FsNLSCoordinate(grid, 0, i) - center[0];
        const PetscReal y = FsNLSCoordinate(grid, 1, j) - center[1];
        const PetscReal z = FsNLSCoordinate(grid, 2, k) - center[2];
        const PetscReal axial = PetscSqr(n[0] * x + n[1] * y + n[2] * z);
        const PetscReal exponent =
            axial / PetscSqr(along) + (x * x + y * y + z * z - axial) / PetscSqr(across);
        *psi++ = exponent < 80 ? exp(-0.5 * exponent) : 0;
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
