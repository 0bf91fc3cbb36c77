static const char help[] = "A ground state, its modes and its motion, from libfreespacenls.\n";

#include <freespacenls.h>

int main(int argc, char **argv)
{
  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  DM da;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DMDA_STENCIL_STAR, 54, 54, PETSC_DECIDE, PETSC_DECIDE, 1, 0, NULL, NULL,
                         &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -8, 8, -8, 8, 0, 0));

  /* A charged gas in a plane. */
  NLS nls;
  Mat A;
  PetscCall(NLSCreate(PETSC_COMM_WORLD, &nls));
  PetscCall(NLSSetDM(nls, da));
  PetscCall(NLSSetTrap(nls, (PetscReal[]){1, 1.4}));
  PetscCall(NLSSetContact(nls, 30));
  PetscCall(NLSSetNonlocal(nls, 20));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetKernel(A, FREESPACE_KERNEL_COULOMB));
  PetscCall(NLSSetFromOptions(nls));

  Vec psi;
  NLSConvergedReason reason;
  NLSObservables state;
  PetscCall(NLSCreateWaveFunction(nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSGetConvergedReason(nls, &reason));
  PetscCheck(reason > 0, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "No ground state: %s",
             NLSConvergedReasons[reason]);
  PetscCall(NLSComputeObservables(nls, psi, &state));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Energy %.9f, mu %.9f\n", state.energy, state.mu));

  /* By Kohn's theorem the lowest mode has the trap's lowest frequency. */
  PetscReal frequency, trap[2];
  PetscCall(NLSSolveModes(nls, psi, 1));
  PetscCall(NLSGetMode(nls, 0, &frequency, NULL, NULL));
  PetscCall(NLSGetTrap(nls, trap));
  const PetscReal error = fabs(frequency - PetscMin(trap[0], trap[1]));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "The error in the Kohn frequency: %.1e\n", error));

  /* Squeeze the trap, and let the cloud respond. */
  TS ts;
  PetscCall(NLSSetTrap(nls, (PetscReal[]){1.2, 1.4}));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetMaxTime(ts, 1));
  PetscCall(NLSEvolve(nls, psi));
  const PetscReal before = state.rms[0];
  PetscCall(NLSComputeObservables(nls, psi, &state));
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD, "Width along x: %.6f, then %.6f\n", before, state.rms[0]));

  PetscCall(VecDestroy(&psi));
  PetscCall(NLSDestroy(&nls));
  PetscCall(DMDestroy(&da));
  PetscCall(SlepcFinalize());
  return !(error < 1e-6);
}
