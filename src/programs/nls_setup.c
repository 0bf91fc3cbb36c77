/* freespace-nls: the options, the grid and the input files. */
#include "io/output.h"
#include "programs/nls_run.h"

/* Real fields that a run holds, the operator's included. */
static const PetscReal FIELDS = 24;

static PetscErrorCode Given(const char name[], PetscBool *given)
{
  const char *value;
  return PetscOptionsFindPair(NULL, NULL, name, &value, given);
}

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
  PetscCall(FsOptionText("-potential", run->potential));
  PetscCall(FsOptionText("-initial", run->initial));
  PetscCall(FsOptionText("-output", run->output));
  PetscCall(FsOptionText("-modes_output", run->modes_output));
  PetscCall(FsOptionText("-json", run->json));
  PetscCall(FsOptionText("-csv", run->csv));
  PetscCall(FsOptionText("-snapshots", run->snapshots));
  PetscCall(FsOptionFlag("-evolve", &run->evolve));
  PetscCall(FsOptionReals("-progress", 1, &run->progress, NULL));
  PetscCall(FsOptionCubeDigits(&run->grid.digits));
  PetscCall(ReadCount("-modes", 0, &run->modes));
  PetscCall(ReadCount("-csv_interval", 1, &run->csv_interval));
  PetscCall(ReadCount("-snapshot_interval", 1, &run->snapshot_interval));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCombination(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  PetscBool time = PETSC_FALSE, steps = PETSC_FALSE, spacing;
  if (run->evolve) PetscCall(Given("-ts_max_time", &time));
  if (run->evolve) PetscCall(Given("-ts_max_steps", &steps));
  PetscCall(Given("-mat_freespace_spacing", &spacing));
  PetscCheck(!run->evolve || time || steps, comm, PETSC_ERR_ARG_WRONG,
             "-evolve needs -ts_max_time, the time to stop at");
  PetscCheck(run->evolve || (!run->csv[0] && !run->snapshots[0]), comm, PETSC_ERR_ARG_WRONG,
             "-csv and -snapshots record a run in real time, so they need -evolve");
  PetscCheck(run->modes || !run->modes_output[0], comm, PETSC_ERR_ARG_WRONG,
             "-modes_output needs -modes, the number of modes");
  PetscCheck(!(run->modes && run->evolve && run->initial[0]), comm, PETSC_ERR_ARG_WRONG,
             "-modes needs a ground state, and -initial with -evolve computes none; use two runs");
  PetscCheck(!spacing, comm, PETSC_ERR_ARG_WRONG,
             "The spacing follows from -grid and -half_width; leave out -mat_freespace_spacing");
  /* -output may replace -initial, to continue a run in place. */
  static const char *const distinct[][7] = {
      {"-potential", "-output", "-modes_output", "-json", "-csv", NULL},
      {"-initial", "-modes_output", "-json", "-csv", NULL}};
  for (int i = 0; i < 2; i++) PetscCall(FsRefuseSameFile(distinct[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *OptionPrefix(const FsNLSRun *run, const char path[])
{
  return path == run->initial ? "initial_" : "potential_";
}

/* What the options leave open, an input file may say. */
static PetscErrorCode ReadGrid(FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const char *path = run->initial[0] ? run->initial : run->potential;
  FsHeader *grid = &run->grid, file = {0};
  FsHints hints = {0};
  PetscBool has_width;
  PetscCall(FsOptionInts("-grid", 3, hints.size, &hints.dim));
  PetscCall(Given("-half_width", &has_width));
  if (path[0] && !(hints.dim && has_width)) {
    FsInput *input;
    FsChoice choice;
    PetscCall(FsOpenChosenField(OptionPrefix(run, path), path, hints, &input, &file, &choice));
    PetscCall(FsInputClose(&input));
  }
  grid->dim = hints.dim ? hints.dim : file.dim;
  PetscCheck(grid->dim, comm, PETSC_ERR_ARG_WRONG,
             "Give -grid, the nodes on each axis, as in -grid 48,48,64 (see -help)");
  PetscCheck(has_width || file.has_spacing, comm, PETSC_ERR_ARG_WRONG,
             "Give -half_width, half the length of the box, as in -half_width 8 (see -help)");
  PetscReal half_width[3];
  PetscCall(FsOptionLengths("-half_width", grid->dim, half_width, NULL));
  grid->has_spacing = PETSC_TRUE;
  for (PetscInt a = 0; a < 3; a++) {
    grid->size[a] = a >= grid->dim ? 1 : hints.dim ? hints.size[a] : file.size[a];
    if (a >= grid->dim) grid->spacing[a] = 1;
    else grid->spacing[a] = has_width ? 2 * half_width[a] / grid->size[a] : file.spacing[a];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FsHeader FsNLSRunHeader(const FsNLSRun *run, FsValueKind kind)
{
  FsHeader header = run->grid;
  header.values = 1;
  header.kind = kind;
  header.name = "psi";
  return header;
}

FsHeader FsNLSRunModesHeader(const FsNLSRun *run)
{
  FsHeader header = FsNLSRunHeader(run, FS_REAL_VALUES);
  header.values = 2 * run->modes;
  header.is_vector = PETSC_TRUE;
  header.name = "modes";
  return header;
}

static PetscErrorCode CheckOutputs(const FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const FsHeader state = FsNLSRunHeader(run, run->evolve ? FS_COMPLEX_VALUES : FS_REAL_VALUES);
  if (run->output[0]) PetscCall(FsCheckFieldOutput(comm, run->output, &state));
  if (run->json[0]) PetscCall(FsCheckWritable(comm, run->json));
  if (run->csv[0]) PetscCall(FsCheckWritable(comm, run->csv));
  const double nodes = (double)state.size[0] * state.size[1] * state.size[2];
  PetscCheck(
      run->modes < nodes && (!run->modes_output[0] || 2 * nodes * run->modes < PETSC_INT_MAX), comm,
      PETSC_ERR_ARG_OUTOFRANGE, "-modes %" PetscInt_FMT " is too many for this grid", run->modes);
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

/* The outputs take the origin, axes, unit and atoms of the first cube that is read. */
static PetscErrorCode KeepIfCube(FsNLSRun *run, const FsHeader *file, FsInput **input)
{
  if (run->cube || !file->unit) return FsInputClose(input);
  FsHeader grid = *file;
  for (int a = 0; a < 3; a++) grid.spacing[a] = run->grid.spacing[a];
  grid.is_vector = PETSC_FALSE;
  grid.digits = run->grid.digits;
  run->grid = grid;
  run->cube = *input;
  return PETSC_SUCCESS;
}

/* A file that knows its grid must have the run's. Cube files keep six decimals. */
static PetscErrorCode ReadField(FsNLSRun *run, const char path[], FsValueKind kind, Vec field)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const FsHeader *grid = &run->grid;
  FsHeader file;
  FsInput *input;
  FsChoice choice;
  const FsHints hints = {.dim = grid->dim, .size = {grid->size[0], grid->size[1], grid->size[2]}};
  PetscCall(FsOpenChosenField(OptionPrefix(run, path), path, hints, &input, &file, &choice));
  PetscCall(FsInputRead(input, choice.first, kind, field));
  if (run->output[0]) PetscCall(FsWarnIfReordered(path, &file, run->output));
  PetscCall(KeepIfCube(run, &file, &input));
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal h = grid->spacing[a], origin = -0.5 * grid->size[a] * h;
    PetscCheck(!file.has_spacing || fabs(file.spacing[a] - h) <= 1e-4 * h, comm,
               PETSC_ERR_ARG_INCOMP, "%s has a spacing of %g along %c, but this run's is %g", path,
               file.spacing[a], "xyz"[a], h);
    if (file.has_origin && fabs(file.origin[a] - origin) > 0.01 * h)
      PetscCall(FsWarn(comm, FsProgramWarnings(), "origin",
                       "%s starts at %c = %g, but is taken to start at %g: the box is centred on 0",
                       path, "xyz"[a], file.origin[a], origin));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A restart must not be touched, so only a mass that is clearly wrong is corrected. */
static PetscErrorCode ReadInitial(FsNLSRun *run)
{
  PetscFunctionBegin;
  const PetscReal *h = run->grid.spacing;
  PetscReal norm;
  PetscCall(ReadField(run, run->initial, FS_COMPLEX_VALUES, run->psi));
  PetscCall(VecNorm(run->psi, NORM_2, &norm));
  norm *= sqrt(h[0] * h[1] * h[2]);
  PetscCheck(norm > 0 && isfinite(norm), PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "The wave function in %s has a mass of %g, and cannot be normalised", run->initial,
             norm * norm);
  if (!run->evolve || fabs(norm * norm - 1) <= 1e-5) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "initial mass",
                   "the wave function in %s has a mass of %.7g, and was normalised to 1",
                   run->initial, norm * norm));
  PetscCall(VecScale(run->psi, 1 / norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPotential(FsNLSRun *run, DM da)
{
  PetscFunctionBegin;
  Vec potential;
  PetscBool trap;
  PetscCall(DMCreateGlobalVector(da, &potential));
  PetscCall(ReadField(run, run->potential, FS_REAL_VALUES, potential));
  PetscCall(NLSSetPotential(run->nls, potential));
  PetscCall(VecDestroy(&potential));
  PetscCall(Given("-nls_trap", &trap));
  if (trap)
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "trap",
                     "-nls_trap has no effect, since -potential replaces the trap"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc would take one of these without a value for its default, and solve another equation. */
static PetscErrorCode CheckNumbers(void)
{
  PetscFunctionBegin;
  static const char *const names[] = {"-nls_trap", "-nls_contact", "-nls_nonlocal", "-nls_lhy"};
  PetscReal values[3];
  for (int i = 0; i < 4; i++) PetscCall(FsOptionReals(names[i], i ? 1 : 3, values, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunSetUp(FsNLSRun *run)
{
  PetscFunctionBegin;
  DM da;
  Mat convolution;
  PetscCall(ReadOptions(run));
  PetscCall(CheckCombination(run));
  PetscCall(CheckNumbers());
  PetscCall(ReadGrid(run));
  PetscCall(FsCreateDMDA(run->grid.dim, run->grid.size, 1,
                         FIELDS * sizeof(PetscReal) / sizeof(PetscScalar), FS_DMDA_FULL, &da));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, &run->nls));
  PetscCall(NLSSetDM(run->nls, da));
  PetscCall(NLSGetOperator(run->nls, &convolution));
  PetscCall(MatFreeSpaceSetSpacing(convolution, run->grid.spacing));
  PetscCall(NLSSetFromOptions(run->nls));
  PetscCall(FsRefuseUnknownOptions());
  PetscCall(CheckOutputs(run));
  PetscCall(NLSCreateWaveFunction(run->nls, &run->psi));
  if (run->potential[0]) PetscCall(ReadPotential(run, da));
  if (run->initial[0]) PetscCall(ReadInitial(run));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}
