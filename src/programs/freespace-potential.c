/* From a density in a file to its potential, and its gradient, in others. */
#include "io/reader.h"
#include "programs/json.h"
#include "programs/program.h"

#include <freespace.h>
#include <string.h>

static const char USAGE[] =
    "Usage: freespace-potential -density rho.npy -spacing 0.25 -output phi.npy\n"
    "\n"
    "Computes the potential phi = U * rho, in unbounded space, of a density on a uniform grid in\n"
    "1D, 2D or 3D. Runs under mpiexec too. A file's extension picks its format: .npy, .cube, .h5,\n"
    ".bin (PETSc binary), and for output .vts or .vtr (VTK).\n"
    "\n"
    "  -density FILE      the density; element [i, j, k] of a .npy array is at (x_i, y_j, z_k)\n"
    "  -spacing H[,H,H]   the distance between nodes, needed where the file holds none\n"
    "  -output FILE       the potential\n"
    "  -gradient FILE     its gradient; the last index is the component\n"
    "  -json FILE         the mass, the energy and the warnings\n"
    "  -scale C           multiply the kernel by C\n"
    "  -hartree           multiply it by 4 pi, for the 1/r potential of atomic units\n"
    "  -component K       which of several values a node to read, counting from 0\n"
    "  -dataset NAME      which of several HDF5 datasets to read\n"
    "  -grid N[,N,N]      the sizes, for a PETSc binary file that holds none\n"
    "  -length_unit UNIT  bohr or angstrom: the unit that a cube's values refer to\n"
    "  -mat_freespace_kernel NAME  poisson (the default), or another of those below\n"
    "  -mat_freespace_check 0      do not warn of a density that is cut off or unresolved\n"
    "  -version, -help\n";

/* Vectors' worth of memory: density, potential and the operator's own. */
enum { BASE_VECTORS = 6 };

typedef struct {
  char density[PETSC_MAX_PATH_LEN], output[PETSC_MAX_PATH_LEN], gradient[PETSC_MAX_PATH_LEN];
  char json[PETSC_MAX_PATH_LEN];
  PetscReal scale;
  PetscBool hartree, unit_given;
  FsHints hints;
} Options;

static PetscErrorCode ReadHints(Options *options)
{
  PetscFunctionBegin;
  FsHints *hints = &options->hints;
  PetscCall(FsOptionInts("-grid", 3, hints->size, &hints->dim));
  for (PetscInt a = 0; a < hints->dim; a++)
    PetscCheck(hints->size[a] > 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
               "-grid takes positive sizes, not %" PetscInt_FMT, hints->size[a]);

  char unit[PETSC_MAX_PATH_LEN];
  PetscCall(FsOptionText("-length_unit", unit));
  options->unit_given = (PetscBool)(unit[0] != 0);
  if (!strcmp(unit, "angstrom")) hints->unit = FS_UNIT_ANGSTROM;
  else if (!strcmp(unit, "bohr") || (!unit[0] && options->hartree)) hints->unit = FS_UNIT_BOHR;
  PetscCheck(!unit[0] || hints->unit, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "-length_unit is bohr or angstrom, not '%s'", unit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(Options *options)
{
  PetscFunctionBegin;
  *options = (Options){.scale = 1};
  PetscCall(FsOptionText("-density", options->density));
  PetscCall(FsOptionText("-output", options->output));
  PetscCall(FsOptionText("-gradient", options->gradient));
  PetscCall(FsOptionText("-json", options->json));
  PetscCall(FsOptionReals("-scale", 1, &options->scale, NULL));
  PetscCall(FsOptionFlag("-hartree", &options->hartree));
  PetscCall(ReadHints(options));
  if (options->hartree) options->scale *= 4 * PETSC_PI;
  PetscCheck(
      options->density[0], PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
      "-density is needed, as in: -density rho.npy -spacing 0.25 -output phi.npy (see -help)");
  PetscCall(FsRefuseSameFile((const char *const[]){"-density", "-output", "-gradient", "-json",
                                                   "-mat_freespace_wisdom", NULL}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The operator's own option is a synonym. */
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

/* Completes the header of the density from the options. */
static PetscErrorCode SettleHeader(const Options *options, FsHeader *header)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  PetscCheck(!options->unit_given || header->unit, comm, PETSC_ERR_ARG_INCOMP,
             "-length_unit converts the lengths of a cube file, but %s states no unit",
             options->density);
  PetscCall(SettleSpacing(options->density, header));
  if (header->caveat[0]) PetscCall(FsWarn(comm, FsProgramWarnings(), "file", "%s", header->caveat));
  if (header->unit != header->file_unit && !options->unit_given)
    PetscCall(FsWarn(
        comm, FsProgramWarnings(), "unit",
        "the cube's lengths are in angstrom; -hartree converts them to bohr and takes the values "
        "per cubic bohr. Confirm that with -length_unit bohr, or give -length_unit angstrom"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FsHeader ResultHeader(FsHeader header, PetscBool gradient)
{
  header.name = gradient ? "gradient" : "potential";
  header.values = gradient ? header.dim : 1;
  header.is_vector = gradient;
  header.kind = FS_REAL_VALUES;
  return header;
}

static PetscErrorCode CheckOutputs(const Options *options, const FsHeader *header)
{
  PetscFunctionBegin;
  const FsHeader potential = ResultHeader(*header, PETSC_FALSE),
                 gradient = ResultHeader(*header, PETSC_TRUE);
  if (options->output[0])
    PetscCall(FsCheckFieldOutput(PETSC_COMM_WORLD, options->output, &potential));
  if (options->gradient[0])
    PetscCall(FsCheckFieldOutput(PETSC_COMM_WORLD, options->gradient, &gradient));
  if (options->json[0]) PetscCall(FsCheckWritable(PETSC_COMM_WORLD, options->json));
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
  PetscCall(MatSetFromOptions(*A));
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

static PetscErrorCode ScaleResult(Vec result, PetscReal scale)
{
  PetscFunctionBegin;
  PetscInt count;
  const PetscScalar *values;
  int finite = 1;
  PetscCall(VecScale(result, scale));
  PetscCall(VecGetLocalSize(result, &count));
  PetscCall(VecGetArrayRead(result, &values));
  for (PetscInt i = 0; i < count; i++) finite &= isfinite(PetscRealPart(values[i])) != 0;
  PetscCall(VecRestoreArrayRead(result, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &finite, 1, MPI_INT, MPI_MIN, PETSC_COMM_WORLD));
  PetscCheck(finite, PETSC_COMM_WORLD, PETSC_ERR_FP,
             "The result overflows double precision; rescale the density, the spacing or -scale");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One vector, with a component for each axis. */
static PetscErrorCode ComputeGradient(Mat A, DM da, PetscInt dim, Vec rho, Vec *gradient)
{
  PetscFunctionBegin;
  DM vector_da;
  Vec parts[3];
  PetscCall(DMDACreateCompatibleDMDA(da, dim, &vector_da));
  PetscCall(DMCreateGlobalVector(vector_da, gradient));
  PetscCall(DMDestroy(&vector_da));
  for (PetscInt a = 0; a < dim; a++) PetscCall(VecDuplicate(rho, &parts[a]));
  PetscCall(MatFreeSpaceMultGradient(A, rho, parts));
  for (PetscInt a = 0; a < dim; a++) {
    PetscCall(VecStrideScatter(parts[a], a, *gradient, INSERT_VALUES));
    PetscCall(VecDestroy(&parts[a]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(const Options *options, const FsHeader *header, Mat A, Vec rho,
                             Vec phi)
{
  PetscFunctionBegin;
  static const char *const units[] = {
      [FS_UNIT_UNSTATED] = "", [FS_UNIT_BOHR] = "bohr", [FS_UNIT_ANGSTROM] = "angstrom"};
  MPI_Comm comm = PETSC_COMM_WORLD;
  PetscScalar sum, product;
  PetscReal volume = 1;
  char spacing[128] = "";
  for (PetscInt a = 0; a < header->dim; a++) {
    volume *= header->spacing[a];
    snprintf(spacing + strlen(spacing), sizeof(spacing) - strlen(spacing), "%s%g", a ? ", " : "",
             header->spacing[a]);
  }
  PetscCall(VecSum(rho, &sum));
  PetscCall(VecDot(rho, phi, &product));
  const PetscReal mass = volume * PetscRealPart(sum),
                  energy = 0.5 * volume * PetscRealPart(product);
  PetscCall(FsWarnUnusedOptions());
  if (strcmp(options->json, "/dev/stdout") != 0)
    PetscCall(PetscPrintf(comm, "grid    %s\nspacing %s%s%s\nmass    %.15e\nenergy  %.15e\n",
                          FsDescribeSize(header->dim, header->size).text, spacing,
                          header->unit ? " " : "", units[header->unit], mass, energy));
  if (!options->json[0]) PetscFunctionReturn(PETSC_SUCCESS);

  FsJson json;
  PetscInt count;
  const char *const *warnings;
  PetscCall(MatFreeSpaceGetWarnings(A, &count, &warnings));
  PetscCall(FsJsonOpen(comm, options->json, &json));
  FsJsonInts(&json, "grid", header->dim, header->size);
  FsJsonReals(&json, "spacing", header->dim, header->spacing);
  if (header->unit) FsJsonText(&json, "length_unit", units[header->unit]);
  FsJsonReal(&json, "mass", mass);
  FsJsonReal(&json, "energy", energy);
  FsJsonWarnings(&json, count, warnings);
  PetscCall(FsJsonCommit(&json));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing is written until everything is computed. */
static PetscErrorCode Solve(const Options *options, const FsHeader *header, DM da, Mat A, Vec rho)
{
  PetscFunctionBegin;
  Vec phi, gradient = NULL;
  PetscCall(VecDuplicate(rho, &phi));
  PetscCall(MatMult(A, rho, phi));
  PetscCall(ScaleResult(phi, options->scale));
  if (options->gradient[0]) {
    PetscCall(ComputeGradient(A, da, header->dim, rho, &gradient));
    PetscCall(ScaleResult(gradient, options->scale));
  }
  PetscCall(MatViewFromOptions(A, NULL, "-mat_view"));
  const FsHeader of_phi = ResultHeader(*header, PETSC_FALSE),
                 of_gradient = ResultHeader(*header, PETSC_TRUE);
  if (options->output[0]) PetscCall(FsWriteField(options->output, &of_phi, phi));
  if (gradient) PetscCall(FsWriteField(options->gradient, &of_gradient, gradient));
  PetscCall(Report(options, header, A, rho, phi));
  PetscCall(VecDestroy(&gradient));
  PetscCall(VecDestroy(&phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(void)
{
  PetscFunctionBegin;
  Options options;
  FsInput *input;
  FsHeader header;
  PetscInt component;
  PetscCall(ReadOptions(&options));
  PetscCall(FsOpenChosenField("", options.density, options.hints, &input, &header, &component));
  PetscCall(SettleHeader(&options, &header));
  PetscCall(CheckOutputs(&options, &header));

  DM da;
  Mat A;
  Vec rho;
  const PetscInt vectors = BASE_VECTORS + (options.gradient[0] ? 2 * header.dim : 0);
  PetscCall(FsCheckGridSize(header.dim, header.size, 1, (PetscReal)vectors));
  PetscCall(FsInputScan(input, component));
  PetscCall(FsCreateDMDA(header.dim, header.size, 1, (PetscReal)vectors, &da));
  PetscCall(CreateOperator(da, &header, &A));
  PetscCall(FsRefuseUnknownOptions());
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(FsInputRead(input, component, FS_REAL_VALUES, rho));
  PetscCall(Solve(&options, &header, da, A, rho));

  PetscCall(VecDestroy(&rho));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscCall(FsInputClose(&input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListOptions(void)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  PetscMPIInt ranks;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(PetscOptionsClearValue(NULL, "-help")); /* the stand-in's own options are no use */
  PetscCall(FsCreateDMDA(3, (PetscInt[]){2, 2, 2 * ranks}, 1, 0, &da));
  PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetCheck(A, PETSC_TRUE));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const FsProgram program = {
      .name = "freespace-potential", .usage = USAGE, .list_options = ListOptions, .run = Run};
  return FsProgramMain(argc, argv, &program);
}
