/* The eight lowest modes of a dipolar supersolid, in units of one operator product on its grid, and
   their difference from a tight solve. Finding the state is left out.

   -modes 8; -tight 0 skips the second solve. The NLS's options change the problem. */
#include "support/reference.h"

#include <freespacenls.h>

enum { PRODUCTS = 50, MOST_MODES = 64 };

static PetscErrorCode Create(NLS *nls)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  PetscCall(CreateTestDM(
      &(TestGrid){3, {128, 32, 32}, .spacing = {16.6473 / 64, 5.20229 / 16, 9.36412 / 16}}, &da));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, nls));
  PetscCall(NLSSetDM(*nls, da));
  PetscCall(DMDestroy(&da));
  PetscCall(NLSSetTrap(*nls, (PetscReal[]){0.449644313, 1.34893294, 1.64869581}));
  PetscCall(NLSSetContact(*nls, 2546.1455));
  PetscCall(NLSSetNonlocal(*nls, 3653.16528));
  PetscCall(NLSSetLHY(*nls, 4765.48224));
  PetscCall(NLSGetOperator(*nls, &A));
  PetscCall(MatFreeSpaceSetKernel(A, FREESPACE_KERNEL_DIPOLAR));
  PetscCall(NLSSetFromOptions(*nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lowers `least` to the time of a product, if that is less. */
static PetscErrorCode TimeProduct(NLS nls, double *least)
{
  PetscFunctionBegin;
  Mat A;
  Vec rho, phi;
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatCreateVecs(A, &rho, &phi));
  PetscCall(VecZeroEntries(rho));
  for (int i = 0; i < PRODUCTS; i++) {
    const double start = MPI_Wtime();
    PetscCall(MatMult(A, rho, phi));
    *least = PetscMin(*least, MPI_Wtime() - start);
  }
  PetscCall(VecDestroy(&rho));
  PetscCall(VecDestroy(&phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(NLS nls, Vec psi, PetscInt count, PetscReal frequency[])
{
  PetscFunctionBegin;
  PetscCall(NLSSolveModes(nls, psi, count));
  for (PetscInt i = 0; i < count; i++) PetscCall(NLSGetMode(nls, i, &frequency[i], NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscInt count = 8, iterations, found;
  PetscBool tight = PETSC_TRUE;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-modes", &count, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-tight", &tight, NULL));
  count = PetscMin(count, MOST_MODES);

  NLS nls;
  Vec psi;
  EPS eps;
  PetscReal frequency[2][MOST_MODES], kohn, difference = 0;
  double product = INFINITY;
  PetscCall(Create(&nls));
  PetscCall(NLSCreateWaveFunction(nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(TimeProduct(nls, &product));
  const double start = MPI_Wtime();
  PetscCall(FindModes(nls, psi, count, frequency[0]));
  const double time = MPI_Wtime() - start;
  PetscCall(TimeProduct(nls, &product));
  PetscCall(NLSGetEPS(nls, &eps));
  PetscCall(EPSGetIterationNumber(eps, &iterations));
  PetscCall(NLSGetKohnError(nls, &found, &kohn));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "product  %8.2f ms\n"
                        "modes    %8.2f s  %6.0f products  (%" PetscInt_FMT
                        " iterations; %" PetscInt_FMT " of Kohn's, off by %.1e)\nfrequencies",
                        1e3 * product, time, time / product, iterations, found, kohn));
  for (PetscInt i = 0; i < count; i++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %.8f", frequency[0][i]));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));

  if (tight) {
    PetscCall(EPSSetTolerances(eps, 1e-9, 5000));
    PetscCall(FindModes(nls, psi, count, frequency[1]));
    for (PetscInt i = 0; i < count; i++)
      difference = PetscMax(difference, fabs(frequency[0][i] / frequency[1][i] - 1));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "largest relative difference from -eps_tol 1e-9: %.1e\n", difference));
  }
  PetscCall(VecDestroy(&psi));
  PetscCall(NLSDestroy(&nls));
  PetscCall(SlepcFinalize());
  return 0;
}
