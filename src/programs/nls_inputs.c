/* freespace-nls: the grid, and the files of -potential and -initial. */
#include "programs/nls_run.h"

/* A mass within this of the right one is left alone, so that a restart is not disturbed. */
static const PetscReal MASS_TOLERANCE = 1e-5;

static const char *OptionPrefix(const FsNLSRun *run, const char path[])
{
  return path == run->initial ? "initial_" : "potential_";
}

/* What the options leave open, an input file may say. */
PetscErrorCode FsNLSRunReadGrid(FsNLSRun *run)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const char *path = run->initial[0] ? run->initial : run->potential;
  FsHeader *grid = &run->grid, file = {0};
  FsHints hints = {.values = run->components};
  PetscBool has_width;
  PetscCall(FsOptionInts("-grid", 3, hints.size, &hints.dim));
  PetscCall(FsOptionGiven("-half_width", &has_width));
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

/* The outputs take the origin, axes, unit and atoms of the first cube that is read. */
static PetscErrorCode KeepIfCube(FsNLSRun *run, const FsHeader *file, FsInput **input)
{
  if (run->cube || !file->unit) return FsInputClose(input);
  FsHeader grid = *file;
  for (int a = 0; a < 3; a++) grid.spacing[a] = run->grid.spacing[a];
  grid.digits = run->grid.digits;
  run->grid = grid;
  run->cube = *input;
  return PETSC_SUCCESS;
}

/* A file that knows its grid must have the run's. Cube files keep six decimals. */
static PetscErrorCode CheckGrid(const FsHeader *grid, const char path[], const FsHeader *file)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal h = grid->spacing[a], origin = -0.5 * grid->size[a] * h;
    PetscCheck(!file->has_spacing || fabs(file->spacing[a] - h) <= 1e-4 * h, comm,
               PETSC_ERR_ARG_INCOMP, "%s has a spacing of %g along %c, but this run's is %g", path,
               file->spacing[a], "xyz"[a], h);
    if (file->has_origin && fabs(file->origin[a] - origin) > 0.01 * h)
      PetscCall(FsWarn(comm, FsProgramWarnings(), "origin",
                       "%s starts at %c = %g, but is taken to start at %g: the box is centred on 0",
                       path, "xyz"[a], file -> origin[a], origin));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Creates a field with `count` values a node: one, or one for each component. */
static PetscErrorCode ReadField(FsNLSRun *run, const char path[], FsValueKind kind, Vec *field,
                                PetscInt *count)
{
  PetscFunctionBegin;
  const FsHeader *grid = &run->grid;
  FsHeader file;
  FsInput *input;
  FsChoice choice;
  const FsHints hints = {.dim = grid->dim,
                         .values = run->components,
                         .size = {grid->size[0], grid->size[1], grid->size[2]}};
  PetscCall(FsOpenChosenField(OptionPrefix(run, path), path, hints, &input, &file, &choice));
  PetscCall(CheckGrid(grid, path, &file));
  PetscCall(FsNLSRunCreateField(run, choice.count, kind, field));
  PetscCall(FsInputRead(input, choice.first, kind, *field));
  if (run->output[0]) PetscCall(FsWarnIfReordered(path, &file, run->output));
  PetscCall(KeepIfCube(run, &file, &input));
  *count = choice.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunReadPotential(FsNLSRun *run)
{
  PetscFunctionBegin;
  Vec potential;
  PetscInt count;
  PetscBool trap;
  PetscCall(ReadField(run, run->potential, FS_REAL_VALUES, &potential, &count));
  PetscCall(NLSSetPotential(run->nls, potential));
  PetscCall(VecDestroy(&potential));
  PetscCall(FsOptionGiven("-nls_trap", &trap));
  if (trap)
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "trap",
                     "-nls_trap has no effect, since -potential replaces the trap"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mass of each of the `count` complex values that a field has at a node. */
static PetscErrorCode MeasureMasses(const FsNLSRun *run, Vec field, PetscInt count,
                                    PetscReal masses[])
{
  PetscFunctionBegin;
  const PetscReal *h = run->grid.spacing;
  const PetscInt parts = FsDof(1, FS_COMPLEX_VALUES);
  PetscReal norms[2 * NLS_MAX_COMPONENTS];
  PetscCall(VecStrideNormAll(field, NORM_2, norms));
  for (PetscInt j = 0; j < count; j++) masses[j] = 0;
  for (PetscInt i = 0; i < count * parts; i++)
    masses[i / parts] += PetscSqr(norms[i]) * h[0] * h[1] * h[2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the run continues one that may have lost mass. */
static PetscErrorCode MayHaveLostMass(const FsNLSRun *run, PetscBool *lost)
{
  PetscFunctionBegin;
  PetscReal loss, absorber, time = 0;
  PetscCall(NLSGetLoss(run->nls, &loss));
  PetscCall(NLSGetAbsorber(run->nls, &absorber));
  if (run->evolve) PetscCall(FsOptionReals("-ts_init_time", 1, &time, NULL));
  *lost = (PetscBool)(time > 0 && (loss > 0 || absorber > 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the factor for each component that brings a state for real time to the right masses. A file
   with all components keeps their shares, unless -nls_fractions asks for others. */
static PetscErrorCode Normalise(const FsNLSRun *run, const PetscReal masses[], PetscBool all,
                                PetscReal factors[])
{
  PetscFunctionBegin;
  const MPI_Comm comm = PETSC_COMM_WORLD;
  PetscReal total = 0, fractions[NLS_MAX_COMPONENTS];
  PetscBool lost = PETSC_FALSE, asked;
  for (PetscInt j = 0; j < run->components; j++) total += masses[j];
  PetscCall(MayHaveLostMass(run, &lost));
  if (lost && total < 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (fabs(total - 1) > MASS_TOLERANCE) {
    PetscCall(FsWarn(comm, FsProgramWarnings(), "initial mass",
                     "the wave function in %s has a mass of %.7g, and was normalised to 1",
                     run->initial, total));
    for (PetscInt j = 0; j < run->components; j++) factors[j] /= sqrt(total);
  }
  PetscCall(FsOptionGiven("-nls_fractions", &asked));
  PetscCall(NLSGetFractions(run->nls, fractions));
  for (PetscInt j = 0; all && asked && j < run->components; j++) {
    if (fabs(masses[j] / total - fractions[j]) <= MASS_TOLERANCE * fractions[j]) continue;
    PetscCheck(masses[j] > 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "Component %" PetscInt_FMT " of %s is zero, and cannot be given its share of "
               "-nls_fractions; leave that option out to keep the file's shares",
               j, run->initial);
    PetscCall(FsWarn(comm, FsProgramWarnings(), "initial fractions",
                     "component %" PetscInt_FMT " of %s has %.7g of the mass, and was scaled to "
                     "%.7g; leave out -nls_fractions to keep the file's shares",
                     j, run->initial, masses[j] / total, fractions[j]));
    factors[j] = sqrt(fractions[j] / masses[j]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file with one value a node gives every component that shape, with its fraction of the mass. */
PetscErrorCode FsNLSRunReadInitial(FsNLSRun *run)
{
  PetscFunctionBegin;
  const PetscInt components = run->components;
  Vec field;
  PetscInt count, length;
  PetscReal in_file[NLS_MAX_COMPONENTS] = {0}, masses[NLS_MAX_COMPONENTS] = {0}, total = 0;
  PetscReal fractions[NLS_MAX_COMPONENTS], factors[NLS_MAX_COMPONENTS] = {0};
  PetscCall(ReadField(run, run->initial, FS_COMPLEX_VALUES, &field, &count));
  PetscCall(MeasureMasses(run, field, count, in_file));
  PetscCall(NLSGetFractions(run->nls, fractions));
  const PetscBool all = (PetscBool)(count == components);
  for (PetscInt j = 0; j < components; j++) {
    factors[j] = all ? 1 : sqrt(fractions[j]);
    total += masses[j] = all ? in_file[j] : in_file[0] * fractions[j];
  }
  PetscCheck(total > 0 && isfinite(total), PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "The wave function in %s has a mass of %g, and cannot be normalised", run->initial,
             total);
  if (run->evolve) PetscCall(Normalise(run, masses, all, factors));

  const PetscScalar *source;
  PetscScalar *target;
  PetscCall(VecGetLocalSize(run->psi, &length));
  PetscCall(VecGetArrayRead(field, &source));
  PetscCall(VecGetArrayWrite(run->psi, &target));
  const PetscInt parts = FsDof(1, FS_COMPLEX_VALUES);
  for (PetscInt i = 0; i < length; i++) {
    const PetscInt value = i / parts;
    target[i] =
        factors[value % components] * source[all ? i : value / components * parts + i % parts];
  }
  PetscCall(VecRestoreArrayWrite(run->psi, &target));
  PetscCall(VecRestoreArrayRead(field, &source));
  PetscCall(VecDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}
