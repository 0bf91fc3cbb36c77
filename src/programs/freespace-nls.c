/* freespace-nls: ground states, modes and real time for the nonlocal Schrödinger equation. */
#include "programs/nls_run.h"

static const char USAGE[] =
    "Usage: freespace-nls -grid 48,48,64 -half_width 8,8,12 -nls_trap 1,1,0.5 \\\n"
    "         -nls_contact 207.16 -nls_nonlocal 103.58 -mat_freespace_kernel dipolar \\\n"
    "         -output psi.npy [-modes 6]\n"
    "       freespace-nls ... -initial psi.npy -evolve -ts_dt 0.01 -ts_max_time 1 -output end.npy\n"
    "\n"
    "Solves i dpsi/dt = [-Laplacian/2 + V + beta n + lambda U*n + gamma n^1.5] psi, where\n"
    "n = |psi|^2 has integral 1. Finds the ground state, unless given a state to evolve.\n"
    "\n"
    "The equation\n"
    "  -grid N,N,N           nodes on each axis; one, two or three sizes give the dimension\n"
    "  -half_width L         the box is [-L, L); one value or one per axis\n"
    "  -nls_trap W           V = sum of (W x)^2 / 2; one value or one per axis (1)\n"
    "  -potential FILE       any V, in place of the trap; one for all components, or one each\n"
    "  -nls_contact BETA, -nls_nonlocal LAMBDA, -nls_lhy GAMMA   (0)\n"
    "  -mat_freespace_kernel NAME   U, one of those listed below (poisson)\n"
    "  -mat_freespace_boundary free,free,periodic   for a tube, say; the period is 2L\n"
    "  -mat_freespace_confinement L[,L]   the widths of a 2D or 1D gas across its grid\n"
    "  -nls_rotation OMEGA   adds the term -OMEGA L_z; ground states are then complex (0)\n"
    "Mixtures; in a file, the component is the last index\n"
    "  -nls_components C, -nls_fractions F,F, -nls_masses M,M   (1, equal, 1)\n"
    "  -nls_contact B11,B12,B22   the upper triangle by rows, as for -nls_nonlocal\n"
    "The ground state\n"
    "  -nls_type NAME        the solver, one of those listed below (pcg)\n"
    "  -nls_starts N         try N first guesses, from -nls_seed, and keep the lowest state (1)\n"
    "  -nls_rtol T           bound on the residual, over the state's scale of energy\n"
    "  -nls_tol T            an absolute bound instead; -nls_max_it N limits the iterations\n"
    "  -nls_monitor, -nls_converged_reason, -nls_view\n"
    "  -initial FILE         a first guess; or, with -evolve, the state to start from\n"
    "  -modes N              also the N lowest Bogoliubov frequencies\n"
    "  -modes_output FILE    their u and v, in turn along the last index\n"
    "Real time\n"
    "  -evolve               advance from -ts_init_time (0) to -ts_max_time, in steps of -ts_dt\n"
    "  -ts_time_step DT      another name for -ts_dt; by default the step follows the state\n"
    "  -ts_type NAME         splitstep (with -ts_splitstep_order 2 or 4), rk, cn, ...\n"
    "  -noise A              first multiply the state by 1 + A times complex Gaussian noise\n"
    "  -nls_loss KAPPA, -nls_absorber WIDTH   three-body loss, and absorbing layers (0)\n"
    "  -csv FILE             observables, every -csv_interval steps (10)\n"
    "  -snapshots FILE       the state, every -snapshot_interval steps (100), numbered by step\n"
    "How to read the inputs\n"
    "  -initial_component K, -potential_component K     the value at a node, counting from 0\n"
    "  -initial_dataset NAME, -potential_dataset NAME   the HDF5 or MATLAB array\n"
    "  -initial_axis_order xyz, -potential_axis_order   the axis of each index of the array\n"
    "  -initial_cube_unit bohr, -potential_cube_unit    the unit of a cube's lengths\n"
    "Results\n"
    "  -output FILE          the wave function: .npy, .cube, .h5, PETSc binary or VTK\n"
    "  -cube_digits N        of each value in a cube (17); 6 gives the standard width\n"
    "  -json FILE            energies, centre, widths, frequencies and warnings\n"
    "  -progress SECONDS     between lines of progress on standard error (10); 0 for none\n";

static PetscErrorCode ListOptions(DM da)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(NLSCreate(PETSC_COMM_SELF, &nls));
  PetscCall(NLSSetDM(nls, da));
  PetscCall(NLSSetFromOptions(nls));
  PetscCall(NLSDestroy(&nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindGroundState(FsNLSRun *run)
{
  PetscFunctionBegin;
  PetscCall(NLSSetInitialGuessNonzero(run->nls, (PetscBool)(run->initial[0] != 0)));
  PetscCall(NLSSolve(run->nls, run->psi));
  PetscCall(NLSGetConvergedReason(run->nls, &run->reason));
  PetscCall(NLSGetIterationNumber(run->nls, &run->iterations));
  /* Saved now, it outlives a failure in the modes. */
  if (run->reason > 0 && !run->evolve) PetscCall(FsNLSRunWriteState(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindModes(FsNLSRun *run)
{
  PetscFunctionBegin;
  PetscCall(NLSSolveModes(run->nls, run->psi, run->modes));
  PetscCall(NLSGetConvergedReason(run->nls, &run->reason));
  if (run->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(run->modes, &run->frequencies, run->modes, &run->growth_rates));
  for (PetscInt i = 0; i < run->modes; i++) {
    PetscCall(NLSGetMode(run->nls, i, &run->frequencies[i], NULL, NULL));
    PetscCall(NLSGetModeGrowthRate(run->nls, i, &run->growth_rates[i]));
  }
  PetscCall(FsNLSRunWriteModes(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evolve(FsNLSRun *run)
{
  PetscFunctionBegin;
  TS ts;
  if (run->noise > 0) PetscCall(NLSAddNoise(run->nls, run->psi, run->noise));
  PetscCall(NLSEvolve(run->nls, run->psi));
  PetscCall(NLSGetConvergedReason(run->nls, &run->reason));
  PetscCall(NLSGetTS(run->nls, &ts));
  PetscCall(TSGetTime(ts, &run->time));
  PetscCall(TSGetStepNumber(ts, &run->steps));
  if (run->reason > 0) PetscCall(FsNLSRunWriteState(run));
  PetscCall(FsNLSRunCloseLog(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(void)
{
  PetscFunctionBegin;
  static FsNLSRun run;
  PetscCall(FsNLSRunSetUp(&run));
  PetscCall(FsNLSRunMonitor(&run));
  if (!run.evolve || !run.initial[0]) PetscCall(FindGroundState(&run));
  if (run.modes && run.reason > 0) PetscCall(FindModes(&run));
  if (run.evolve && run.reason >= 0) PetscCall(Evolve(&run));
  PetscCall(NLSComputeObservables(run.nls, run.psi, &run.observables));
  PetscCall(FsNLSRunReport(&run));
  PetscCall(PetscFree2(run.frequencies, run.growth_rates));
  PetscCall(VecDestroy(&run.psi));
  PetscCall(NLSDestroy(&run.nls));
  PetscCall(FsInputClose(&run.cube));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const FsProgram program = {.name = "freespace-nls",
                             .usage = USAGE,
                             .list_options = ListOptions,
                             .run = Run,
                             .initialize = SlepcInitialize,
                             .finalize = SlepcFinalize};
  return FsProgramMain(argc, argv, &program);
}
