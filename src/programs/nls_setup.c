/* freespace-nls: the options, the solver, and the checks that precede the computation. */
#include "io/output.h"
#include "programs/nls_run.h"

/* Real fields that a run holds for each component, the operator's included. */
static const PetscReal FIELDS = 24;

static PetscErrorCode ReadCount(const char name[], PetscInt least, PetscInt *count)
{
  PetscFunctionBegin;
  PetscCall(FsOptionInts(name, 1, count, NULL));
  PetscCheck(*count >= least, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "%s must be at least %" PetscInt_FMT ", not %" PetscInt_FMT, name, least, *count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(FsNLSRun *run)
{
  PetscFunctionBegin;
  run->csv_interval = 10;
  run->snapshot_interval = 100;
  run->progress = 10;
  run->components = 1;
  PetscCall(FsOptionText("-potential", run->potential));
  PetscCall(FsOptionText("-initial", run->initial));
  PetscCall(FsOptionText("-output", run->output));
  PetscCall(FsOptionText("-modes_output", run->modes_output));
  PetscCall(FsOptionText("-json", run->json));
  PetscCall(FsOptionText("-csv", run->csv));
  PetscCall(FsOptionText("-snapshots", run->snapshots));
  PetscCall(FsOptionFlag("-evolve", &run->evolve));
  PetscCall(FsOptionReals("-progress", 1, &run->progress, NULL));
  PetscCall(FsOptionReals("-noise", 1, &run->noise, NULL));
  PetscCheck(run->noise >= 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "-noise is an amplitude, at least 0, not %g", run->noise);
  PetscCall(FsOptionCubeDigits(&run->grid.digits));
  PetscCall(ReadCount("-modes", 0, &run->modes));
  PetscCall(ReadCount("-csv_interval", 1, &run->csv_interval));
  PetscCall(ReadCount("-snapshot_interval", 1, &run->snapshot_interval));
  /* Needed before the solver exists, to tell a file's index of components from an axis. */
  PetscCall(ReadCount("-nls_components", 1, &run->components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCombination(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  PetscBool time = PETSC_FALSE, steps = PETSC_FALSE, spacing;
  if (run->evolve) PetscCall(FsOptionGiven("-ts_max_time", &time));
  if (run->evolve) PetscCall(FsOptionGiven("-ts_max_steps", &steps));
  PetscCall(FsOptionGiven("-mat_freespace_spacing", &spacing));
  PetscCheck(!run->evolve || time || steps, comm, PETSC_ERR_ARG_WRONG,
             "-evolve needs -ts_max_time, the time to stop at");
  PetscCheck(run->evolve || (!run->csv[0] && !run->snapshots[0]), comm, PETSC_ERR_ARG_WRONG,
             "-csv and -snapshots record a run in real time, so they need -evolve");
  PetscCheck(run->evolve || run->noise == 0, comm, PETSC_ERR_ARG_WRONG,
             "-noise disturbs the first state of a run in real time, so it needs -evolve; for "
             "varied first guesses of a ground state, use -nls_starts");
  PetscCheck(run->modes || !run->modes_output[0], comm, PETSC_ERR_ARG_WRONG,
             "-modes_output needs -modes, the number of modes");
  PetscCheck(!(run->modes && run->evolve && run->initial[0]), comm, PETSC_ERR_ARG_WRONG,
             "-modes needs a ground state, and -initial with -evolve computes none; use two runs");
  PetscCheck(!spacing, comm, PETSC_ERR_ARG_WRONG,
             "The spacing follows from -grid and -half_width; leave out -mat_freespace_spacing");
  /* -output may replace -initial, to continue a run in place. */
  static const char *const distinct[][7] = {
      {"-potential", "-output", "-modes_output", "-json", "-csv", "-mat_freespace_wisdom", NULL},
      {"-initial", "-modes_output", "-json", "-csv", "-mat_freespace_wisdom", NULL}};
  for (int i = 0; i < 2; i++) PetscCall(FsRefuseSameFile(distinct[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would take one of these without a value for its default, and solve another problem. */
static PetscErrorCode CheckNumbers(void)
{
  PetscFunctionBegin;
  enum { MOST = NLS_MAX_COMPONENTS * NLS_MAX_COMPONENTS };
  static const char *const names[] = {"-nls_trap",      "-nls_contact", "-nls_nonlocal",
                                      "-nls_lhy",       "-nls_loss",    "-nls_rotation",
                                      "-nls_fractions", "-nls_masses",  "-nls_absorber",
                                      "-nls_starts",    "-nls_seed"};
  PetscReal values[MOST];
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++)
    PetscCall(FsOptionReals(names[i], MOST, values, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnIfOnlyForRealTime(const FsNLSRun *run)
{
  PetscFunctionBegin;
  PetscReal loss, absorber;
  PetscCall(NLSGetLoss(run->nls, &loss));
  PetscCall(NLSGetAbsorber(run->nls, &absorber));
  if (!run->evolve && (loss > 0 || absorber > 0))
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "real time",
                     "-nls_%s has no effect without -evolve", loss > 0 ? "loss" : "absorber"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOutputs(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const FsHeader state = FsNLSRunStateHeader(run);
  if (run->output[0]) PetscCall(FsCheckFieldOutput(comm, run->output, &state));
  if (run->json[0]) PetscCall(FsCheckWritable(comm, run->json));
  if (run->csv[0]) PetscCall(FsCheckWritable(comm, run->csv));
  const double values = (double)state.size[0] * state.size[1] * state.size[2] * run->components;
  PetscCheck(run->modes < values &&
                 (!run->modes_output[0] || 4 * values * run->modes < PETSC_INT_MAX),
             comm, PETSC_ERR_ARG_OUTOFRANGE, "-modes %" PetscInt_FMT " is too many for this grid",
             run->modes);
  if (run->modes_output[0]) {
    const FsHeader modes = FsNLSRunModesHeader(run);
    PetscCall(FsCheckFieldOutput(comm, run->modes_output, &modes));
  }
  if (run->snapshots[0]) {
    FsPath name;
    FsNLSSnapshotName(run, 0, name);
    PetscCall(FsCheckFieldOutput(comm, name, &state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(FsNLSRun *run)
{
  PetscFunctionBegin;
  DM da;
  Mat convolution;
  PetscBool is_complex;
  const PetscReal vectors = FIELDS * sizeof(PetscReal) / sizeof(PetscScalar) *
                            (PetscReal)PetscMin(run->components, NLS_MAX_COMPONENTS);
  PetscCall(FsCreateDMDA(run->grid.dim, run->grid.size, 1, vectors, FS_DMDA_FULL, &da));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, &run->nls));
  PetscCall(NLSSetDM(run->nls, da));
  PetscCall(DMDestroy(&da));
  PetscCall(NLSGetOperator(run->nls, &convolution));
  PetscCall(MatFreeSpaceSetSpacing(convolution, run->grid.spacing));
  PetscCall(NLSSetFromOptions(run->nls));
  PetscCall(FsRefuseUnknownOptions());
  PetscCall(NLSHasComplexGroundState(run->nls, &is_complex));
  run->ground_kind = is_complex ? FS_COMPLEX_VALUES : FS_REAL_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunSetUp(FsNLSRun *run)
{
  PetscFunctionBegin;
  PetscCall(ReadOptions(run));
  PetscCall(CheckCombination(run));
  PetscCall(CheckNumbers());
  PetscCall(FsNLSRunReadGrid(run));
  PetscCall(CreateSolver(run));
  PetscCall(CheckOutputs(run));
  PetscCall(WarnIfOnlyForRealTime(run));
  PetscCall(NLSCreateWaveFunction(run->nls, &run->psi));
  if (run->potential[0]) PetscCall(FsNLSRunReadPotential(run));
  if (run->initial[0]) PetscCall(FsNLSRunReadInitial(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}
