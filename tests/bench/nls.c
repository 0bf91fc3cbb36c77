/* A dipolar ground state by pcg, and a split step, in units of one operator product on their grid.
   Set-up is left out; the first guess and the final checks are not. A time is the least of some
   interleaved rounds.

   -refine 1 multiplies the grid of 48 × 48 × 64 nodes; -rounds 7. */
#include "support/reference.h"

#include <freespacenls.h>

enum { PRODUCTS = 20, STEPS = 100 };

typedef struct {
  double product, solve, step;
} Times;

static PetscErrorCode Create(PetscReal refine, NLS *nls)
{
  PetscFunctionBegin;
  const PetscInt n = (PetscInt)(48 * refine), m = (PetscInt)(64 * refine);
  DM da;
  Mat A;
  PetscCall(
      CreateTestDM(&(TestGrid){3, {n, n, m}, .spacing = {16.0 / n, 16.0 / n, 24.0 / m}}, &da));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, nls));
  PetscCall(NLSSetDM(*nls, da));
  PetscCall(DMDestroy(&da));
  PetscCall(NLSSetTrap(*nls, (PetscReal[]){1, 1, 0.5}));
  PetscCall(NLSSetContact(*nls, 207.16));
  PetscCall(NLSSetNonlocal(*nls, 103.58));
  PetscCall(NLSGetOperator(*nls, &A));
  PetscCall(MatFreeSpaceSetKernel(A, FREESPACE_KERNEL_DIPOLAR));
  PetscCall(NLSSetFromOptions(*nls));
  PetscCall(NLSSetUp(*nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void KeepLeast(double start, int repeats, double *least)
{
  *least = PetscMin(*least, (MPI_Wtime() - start) / repeats);
}

static PetscErrorCode Round(NLS nls, Vec psi, Vec rho, Vec phi, Times *least)
{
  PetscFunctionBegin;
  Mat A;
  TS ts;
  PetscCall(NLSGetOperator(nls, &A));
  double start = MPI_Wtime();
  for (int i = 0; i < PRODUCTS; i++) PetscCall(MatMult(A, rho, phi));
  KeepLeast(start, PRODUCTS, &least->product);

  start = MPI_Wtime();
  PetscCall(NLSSolve(nls, psi));
  KeepLeast(start, 1, &least->solve);

  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetTime(ts, 0));
  PetscCall(TSSetTimeStep(ts, 0x1p-10));
  PetscCall(TSSetMaxTime(ts, STEPS * 0x1p-10));
  start = MPI_Wtime();
  PetscCall(NLSEvolve(nls, psi));
  KeepLeast(start, STEPS, &least->step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscReal refine = 1;
  PetscInt rounds = 7, iterations;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-refine", &refine, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));

  NLS nls;
  DM da;
  Vec psi, rho, phi;
  PetscCall(Create(refine, &nls));
  PetscCall(NLSGetDM(nls, &da));
  PetscCall(NLSCreateWaveFunction(nls, &psi));
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(VecDuplicate(rho, &phi));

  NLSObservables state;
  PetscCall(NLSSolve(nls, rho));
  PetscCall(NLSGetIterationNumber(nls, &iterations));
  PetscCall(NLSComputeObservables(nls, rho, &state));
  PetscCall(VecPointwiseMult(rho, rho, rho));
  Times least = {INFINITY, INFINITY, INFINITY};
  for (PetscInt round = 0; round < rounds; round++) PetscCall(Round(nls, psi, rho, phi, &least));

  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "product       %8.2f ms\n"
                        "ground state  %8.2f ms  %6.1f products  (%" PetscInt_FMT
                        " iterations, energy %.8f, residual %.1e)\n"
                        "split step    %8.2f ms  %6.2f products\n",
                        1e3 * least.product, 1e3 * least.solve, least.solve / least.product,
                        iterations, state.energy, state.residual, 1e3 * least.step,
                        least.step / least.product));
  PetscCall(VecDestroy(&psi));
  PetscCall(VecDestroy(&rho));
  PetscCall(VecDestroy(&phi));
  PetscCall(NLSDestroy(&nls));
  PetscCall(SlepcFinalize());
  return 0;
}
