/* freespace-potential: the options, the density, the operator and the units. */
#include "io/output.h"
#include "io/reader.h"
#include "mat/embedded.h"
#include "programs/potential_run.h"

#include <freespace.h>

/* Vectors' worth of memory: density, potential and the operator's own. */
enum { BASE_VECTORS = 5 };

static PetscErrorCode ReadOptions(FsPotentialRun *run)
{
  PetscFunctionBegin;
  run->scale = 1;
  PetscCall(FsOptionText("-density", run->density));
  PetscCall(FsOptionText("-output", run->output));
  PetscCall(FsOptionText("-gradient", run->gradient));
  PetscCall(FsOptionText("-json", run->json));
  PetscCall(FsOptionReals("-scale", 1, &run->scale, NULL));
  PetscCall(FsOptionFlag("-hartree", &run->hartree));
  PetscCheck(
      run->density[0], PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
      "-density is needed, as in: -density rho.npy -spacing 0.25 -output phi.npy (see -help)");
  PetscCall(FsRefuseSameFile((const char *const[]){"-density", "-output", "-gradient", "-json",
                                                   "-mat_freespace_wisdom", NULL}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The operator's own option is a synonym of -spacing. */
static PetscErrorCode SettleSpacing(const char path[], FsHeader *header)
{
  PetscFunctionBegin;
  const FsHeader file = *header;
  PetscBool own, synonym;
  PetscCall(FsOptionLengths("-spacing", header->dim, header->spacing, &own));
  PetscCall(FsOptionLengths("-mat_freespace_spacing", header->dim, header->spacing, &synonym));
  PetscCheck(!own || !synonym, PETSC_COMM_WORLD, PETSC_ERR_ARG_INCOMP,
             "Give -spacing or -mat_freespace_spacing, not both");
  PetscCheck(own || synonym || file.has_spacing, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "%s holds no spacing; give the distance between its nodes with -spacing", path);
  header->has_spacing = PETSC_TRUE;
  for (PetscInt a = 0; file.has_spacing && a < file.dim; a++)
    if (PetscAbsReal(header->spacing[a] / file.spacing[a] - 1) > 1e-5)
      PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "spacing",
                       "-spacing replaces the file's spacing along %c, %g, by %g", "xyz"[a],
                       file.spacing[a], header->spacing[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The run works in the unit of length that the density's values refer to. No file states that, so
   it is -length_unit, or else bohr with -hartree, or else the unit of the cube's lengths. */
static PetscErrorCode OpenDensity(FsPotentialRun *run, FsChoice *choice)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  FsHeader *header = &run->header;
  FsHints hints = {0};
  FsLengthUnit given;
  PetscCall(FsOptionInts("-grid", 3, hints.size, &hints.dim));
  for (PetscInt a = 0; a < hints.dim; a++)
    PetscCheck(hints.size[a] > 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "-grid takes positive sizes, not %" PetscInt_FMT, hints.size[a]);
  PetscCall(FsOptionUnit("-length_unit", &given));
  hints.unit = given || !run->hartree ? given : FS_UNIT_BOHR;
  PetscCall(FsOpenChosenField("", run->density, hints, &run->input, header, choice));
  if (!header->unit) header->unit = header->file_unit = given;
  if (header->unit != header->file_unit && !given)
    PetscCall(FsWarn(comm, FsProgramWarnings(), "unit",
                     "the cube's lengths are in angstrom, going by %s (-cube_unit bohr overrules "
                     "that), and -hartree takes its values to be per cubic bohr. Confirm that with "
                     "-length_unit bohr, or give -length_unit angstrom for values per cubic "
                     "angstrom",
                     FS_UNIT_EVIDENCE[header->unit_evidence]));
  PetscCall(SettleSpacing(run->density, header));
  PetscCall(FsOptionCubeDigits(&header->digits));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FsHeader FsPotentialRunHeader(const FsPotentialRun *run, PetscBool gradient)
{
  FsHeader header = run->header;
  header.name = gradient ? "gradient" : "potential";
  header.values = gradient ? header.dim : 1;
  header.is_vector = gradient;
  header.kind = FS_REAL_VALUES;
  return header;
}

static PetscErrorCode CheckOutputs(const FsPotentialRun *run)
{
  PetscFunctionBegin;
  const char *const paths[] = {run->output, run->gradient};
  for (int i = 0; i < 2; i++) {
    if (!paths[i][0]) continue;
    const FsHeader header = FsPotentialRunHeader(run, (PetscBool)i);
    PetscCall(FsCheckFieldOutput(PETSC_COMM_WORLD, paths[i], &header));
    PetscCall(FsWarnIfReordered(run->density, &run->header, paths[i]));
  }
  if (run->json[0]) PetscCall(FsCheckWritable(PETSC_COMM_WORLD, run->json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The DMDA has no coordinates, so the operator puts the box's centre at 0. A centre for the
   matching Gaussian, which the user gives in the file's coordinates, moves with it. */
static PetscErrorCode CreateOperator(DM da, const FsHeader *header, Mat *A)
{
  PetscFunctionBegin;
  PetscBool centered;
  PetscCall(MatCreateFreeSpace(da, A));
  PetscCall(MatFreeSpaceSetSpacing(*A, header->spacing));
  PetscCall(MatFreeSpaceSetCheck(*A, PETSC_TRUE));
  PetscCall(FsOperatorSetFromOptions(*A));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mat_freespace_center", &centered));
  if (centered) {
    PetscReal center[3];
    PetscCall(MatFreeSpaceGetCenter(*A, center));
    for (int a = 0; a < header->dim; a++)
      center[a] -= FsOrigin(header, a) + 0.5 * (PetscReal)header->size[a] * header->spacing[a];
    PetscCall(MatFreeSpaceSetCenter(*A, center));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -hartree makes the kernel 1/r, and gives the results in atomic units whatever the run's unit of
   length: the potential is a charge over a length, and its gradient one over an area. */
static PetscErrorCode SettleFactors(FsPotentialRun *run)
{
  PetscFunctionBegin;
  run->potential_factor = run->gradient_factor = run->scale;
  if (!run->hartree) PetscFunctionReturn(PETSC_SUCCESS);
  const int dim = (int)run->header.dim;
  FreeSpaceKernel kernel;
  PetscReal factor;
  PetscBool extruded;
  PetscCall(MatFreeSpaceGetKernel(run->A, &kernel));
  PetscCall(MatFreeSpaceGetCoulombFactor(run->A, &factor, &extruded));
  PetscCheck(
      factor > 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_INCOMP,
      "-hartree scales the kernel to 1/r, but this %dD %s kernel is no multiple of 1/r; give "
      "its factor with -scale",
      dim, kernel);
  if (extruded)
    PetscCall(
        FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "hartree",
               "with the %dD %s kernel each node stands for an infinite %s of charge, over "
               "which -hartree sums 1/r, and the energy is per unit of its %s. For 1/r within "
               "a %s, give %s-mat_freespace_confinement",
               dim, kernel, dim == 2 ? "line" : "sheet", dim == 2 ? "length" : "area",
               dim == 2 ? "plane" : "wire", dim == 2 ? "-mat_freespace_kernel coulomb or " : ""));
  const PetscReal per_bohr = FsUnitFactor(FS_UNIT_BOHR, run->header.unit);
  run->potential_factor *= factor * per_bohr;
  run->gradient_factor *= factor * per_bohr * per_bohr;
  run->energy_in_hartree = (PetscBool)(run->header.unit && run->scale == 1 && !extruded);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPotentialRunSetUp(FsPotentialRun *run)
{
  PetscFunctionBegin;
  const FsHeader *header = &run->header;
  FsChoice choice;
  PetscCall(ReadOptions(run));
  PetscCall(OpenDensity(run, &choice));
  PetscCall(CheckOutputs(run));
  const PetscInt vectors = BASE_VECTORS + (run->gradient[0] ? 2 * header->dim : 0);
  PetscCall(FsCreateDMDA(header->dim, header->size, 1, (PetscReal)vectors, FS_DMDA_BARE, &run->da));
  PetscCall(CreateOperator(run->da, header, &run->A));
  PetscCall(FsRefuseUnknownOptions());
  PetscCall(SettleFactors(run));
  PetscCall(DMCreateGlobalVector(run->da, &run->rho));
  PetscCall(FsInputRead(run->input, choice.first, FS_REAL_VALUES, run->rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}
