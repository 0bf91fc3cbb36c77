/* freespace-potential: from a density in a file to its potential, and its gradient, in others. */
#include "programs/potential_run.h"

#include <freespace.h>

static const char USAGE[] =
    "Usage: freespace-potential -density rho.npy -spacing 0.25 -output phi.npy\n"
    "\n"
    "Computes the potential phi = U * rho, in unbounded space, of a density on a uniform grid in\n"
    "1D, 2D or 3D. Runs under mpiexec too. A file's extension picks its format: .npy, .cube, .h5,\n"
    ".bin (PETSc binary); for input also .cube.gz and .mat, and for output .vts and .vtr (VTK).\n"
    "\n"
    "  -density FILE      the density; element [i, j, k] of a .npy array is at (x_i, y_j, z_k)\n"
    "  -spacing H[,H,H]   the distance between nodes, needed where the file holds none\n"
    "  -output FILE       the potential\n"
    "  -gradient FILE     its gradient; the last index is the component\n"
    "  -json FILE         the mass, the energy and the warnings\n"
    "The kernel U\n"
    "  -mat_freespace_kernel NAME  one of those listed below (poisson)\n"
    "  -mat_freespace_check 0      do not warn of a density that is cut off or unresolved\n"
    "  -scale C           multiply the kernel by C\n"
    "  -hartree           scale it to 1/r, and give the results in atomic units\n"
    "What a file may leave open\n"
    "  -component K       which of several values a node to read, counting from 0\n"
    "  -dataset NAME      which of several HDF5 or MATLAB arrays to read\n"
    "  -axis_order xyz    the axis of each index of an array (xyz for .npy and .mat, zyx for "
    "HDF5)\n"
    "  -grid N[,N,N]      the sizes, for a PETSc binary file that holds none\n"
    "  -cube_unit UNIT    bohr or angstrom: the unit of a cube's lengths, whatever its header "
    "says\n"
    "  -length_unit UNIT  bohr or angstrom: the density's values are per cubic UNIT\n"
    "  -cube_digits N     of each value in a cube output (17); 6 gives the standard width\n"
    "  -version, -help\n";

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
static PetscErrorCode SolveWithGradient(const FsPotentialRun *run, Vec *gradient)
{
  PetscFunctionBegin;
  const PetscInt dim = run->header.dim;
  DM vector_da;
  Vec parts[3];
  for (PetscInt a = 0; a < dim; a++) PetscCall(VecDuplicate(run->rho, &parts[a]));
  PetscCall(MatFreeSpaceMultWithGradient(run->A, run->rho, run->phi, parts));
  PetscCall(FsCreateDMDA(dim, run->header.size, dim, 0, FS_DMDA_BARE, &vector_da));
  PetscCall(DMCreateGlobalVector(vector_da, gradient));
  PetscCall(DMDestroy(&vector_da));
  PetscCall(VecStrideScatterAll(parts, *gradient, INSERT_VALUES));
  for (PetscInt a = 0; a < dim; a++) PetscCall(VecDestroy(&parts[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The set-up and the density check come before the results are allocated, which then reuse the
   memory that those two free. */
static PetscErrorCode Prepare(const FsPotentialRun *run)
{
  PetscFunctionBegin;
  PetscBool check;
  PetscCall(MatFreeSpaceGetCheck(run->A, &check));
  PetscCall(MatFreeSpaceSetCheck(run->A, PETSC_FALSE));
  PetscCall(MatFreeSpaceSetUp(run->A));
  if (check) PetscCall(MatFreeSpaceCheckDensity(run->A, run->rho, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Nothing is written until everything is computed. */
static PetscErrorCode Solve(FsPotentialRun *run)
{
  PetscFunctionBegin;
  Vec gradient = NULL;
  PetscCall(Prepare(run));
  PetscCall(VecDuplicate(run->rho, &run->phi));
  if (run->gradient[0]) PetscCall(SolveWithGradient(run, &gradient));
  else PetscCall(MatMult(run->A, run->rho, run->phi));
  PetscCall(ScaleResult(run->phi, run->potential_factor));
  if (gradient) PetscCall(ScaleResult(gradient, run->gradient_factor));
  PetscCall(MatViewFromOptions(run->A, NULL, "-mat_view"));
  const FsHeader of_phi = FsPotentialRunHeader(run, PETSC_FALSE),
                 of_gradient = FsPotentialRunHeader(run, PETSC_TRUE);
  if (run->output[0]) PetscCall(FsWriteField(run->output, &of_phi, run->phi));
  if (gradient) PetscCall(FsWriteField(run->gradient, &of_gradient, gradient));
  PetscCall(VecDestroy(&gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(void)
{
  PetscFunctionBegin;
  static FsPotentialRun run;
  PetscCall(FsPotentialRunSetUp(&run));
  PetscCall(Solve(&run));
  PetscCall(FsPotentialRunReport(&run));
  PetscCall(VecDestroy(&run.rho));
  PetscCall(VecDestroy(&run.phi));
  PetscCall(MatDestroy(&run.A));
  PetscCall(DMDestroy(&run.da));
  PetscCall(FsInputClose(&run.input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListOptions(DM da)
{
  PetscFunctionBegin;
  Mat A;
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetCheck(A, PETSC_TRUE));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const FsProgram program = {
      .name = "freespace-potential", .usage = USAGE, .list_options = ListOptions, .run = Run};
  return FsProgramMain(argc, argv, &program);
}
