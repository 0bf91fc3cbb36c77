#include "support/fixture.h"

PetscMPIInt WorldSize(void)
{
  PetscMPIInt size = 0;
  (void)MPI_Comm_size(PETSC_COMM_WORLD, &size);
  return size;
}

/* A width of √(N/2π) spacings is as small at the faces as its spectrum is at the Nyquist frequency.
 */
static Gaussian Matched(const TestGrid *grid, PetscReal amplitude, PetscReal shift,
                        PetscInt component)
{
  Gaussian g = {.amplitude = amplitude, .component = component};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal h = grid->spacing[a], spare = PetscMax(grid->size[a] - 46, 0);
    g.width[a] =
        h * sqrt(PetscMin(grid->size[a], 48) / (2 * PETSC_PI)) * (1 + 0.004 * spare * fabs(shift));
    g.center[a] = grid->center[a] + h * (shift * (a == 1 ? -0.2 : 0.25) * spare - 0.5);
  }
  return g;
}

PetscErrorCode FixtureCreate(const TestGrid *grid, Fixture *fixture)
{
  PetscFunctionBegin;
  *fixture = (Fixture){.grid = *grid};
  PetscCall(CreateTestDM(grid, &fixture->da));
  PetscCall(MatCreateFreeSpace(fixture->da, &fixture->A));
  PetscCall(MatFreeSpaceSetPlanner(fixture->A, FREESPACE_PLANNER_ESTIMATE));
  if (grid->no_coordinates) PetscCall(MatFreeSpaceSetSpacing(fixture->A, grid->spacing));
  PetscCall(MatSetFromOptions(fixture->A));
  PetscCall(MatCreateVecs(fixture->A, &fixture->rho, &fixture->phi));
  PetscCall(VecDuplicate(fixture->phi, &fixture->exact));
  Gaussian density[PETSC_STATIC_ARRAY_LENGTH(fixture->density)];
  PetscInt count = 0;
  for (PetscInt c = 0; c < PetscMax(grid->dof, 1); c++) {
    density[count++] = Matched(grid, 1 + c, 1 - 0.3 * c, c);
    density[count++] = Matched(grid, -0.6, -0.7, c);
  }
  PetscCall(FixtureSetDensity(fixture, count, density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureDestroy(Fixture *fixture)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&fixture->rho));
  PetscCall(VecDestroy(&fixture->phi));
  PetscCall(VecDestroy(&fixture->exact));
  PetscCall(MatDestroy(&fixture->A));
  PetscCall(DMDestroy(&fixture->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureSetDensity(Fixture *fixture, PetscInt count, const Gaussian density[])
{
  PetscFunctionBegin;
  fixture->count = count;
  for (PetscInt g = 0; g < count; g++) fixture->density[g] = density[g];
  PetscCall(SampleGaussians(&fixture->grid, count, density, fixture->rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsGiven(const PetscReal direction[3])
{
  return direction[0] != 0 || direction[1] != 0 || direction[2] != 0;
}

PetscErrorCode FixtureSetKernel(Fixture *fixture, const TestKernel *kernel)
{
  PetscFunctionBegin;
  PetscCall(MatFreeSpaceSetKernel(fixture->A, kernel->name));
  PetscCall(MatFreeSpaceSetScreening(fixture->A, kernel->screening));
  if (kernel->exponent > 0) PetscCall(MatFreeSpaceSetExponent(fixture->A, kernel->exponent));
  if (IsGiven(kernel->dipole)) PetscCall(MatFreeSpaceSetDipole(fixture->A, kernel->dipole));
  PetscCall(MatFreeSpaceSetDipole2(fixture->A, IsGiven(kernel->dipole2) ? kernel->dipole2 : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckPotential(Fixture *fixture, const TestKernel *kernel, PetscReal bound,
                              const char name[])
{
  PetscFunctionBegin;
  PetscCall(FixtureSetKernel(fixture, kernel));
  PetscCall(MatMult(fixture->A, fixture->rho, fixture->phi));
  PetscCall(ExactPotential(&fixture->grid, kernel, fixture->count, fixture->density, NO_DERIVATIVE,
                           fixture->exact));
  PetscCall(CheckClose(fixture->phi, fixture->exact, bound, "%s, %dD %s (%g)", name,
                       (int)fixture->grid.dim, kernel->name, kernel->screening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckGradient(Fixture *fixture, const TestKernel *kernel, PetscReal bound,
                             const char name[])
{
  PetscFunctionBegin;
  const PetscInt dim = fixture->grid.dim;
  Vec *gradient;
  PetscReal worst = 0;
  PetscCall(FixtureSetKernel(fixture, kernel));
  PetscCall(VecDuplicateVecs(fixture->phi, dim, &gradient));
  PetscCall(MatFreeSpaceMultGradient(fixture->A, fixture->rho, gradient));
  for (PetscInt a = 0; a < dim; a++) {
    PetscReal error;
    PetscCall(ExactPotential(&fixture->grid, kernel, fixture->count, fixture->density, a,
                             fixture->exact));
    PetscCall(RelativeError(gradient[a], fixture->exact, &error));
    if (!(error <= worst) && !isnan(worst)) worst = error;
  }
  PetscCall(VecDestroyVecs(dim, &gradient));
  PetscCall(CheckBelow(worst, bound, "%s, gradient of %dD %s (%g)", name, (int)dim, kernel->name,
                       kernel->screening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's allocator is replaced for a while, to count its calls. */
static long allocations;
static __typeof__(PetscTrMalloc) real_malloc;

static PetscErrorCode CountingMalloc(size_t bytes, PetscBool clear, int line, const char function[],
                                     const char file[], void **result)
{
  allocations++;
  return real_malloc(bytes, clear, line, function, file, result);
}

PetscErrorCode CountAllocations(Fixture *fixture, int products, long *count)
{
  PetscFunctionBegin;
  PetscCall(MatFreeSpaceSetUp(fixture->A));
  allocations = 0;
  real_malloc = PetscTrMalloc;
  PetscTrMalloc = CountingMalloc;
  for (int i = 0; i < products; i++) PetscCall(MatMult(fixture->A, fixture->rho, fixture->phi));
  PetscTrMalloc = real_malloc;
  *count = allocations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadFile(const char name[], char text[], size_t room)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  FILE *file = fopen(name, "r");
  text[file ? fread(text, 1, room - 1, file) : 0] = '\0';
  if (file) (void)fclose(file);
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadView(Mat A, char text[], size_t room)
{
  PetscFunctionBegin;
  PetscViewer viewer;
  PetscCall(PetscViewerASCIIOpen(PETSC_COMM_WORLD, "view.txt", &viewer));
  PetscCall(MatView(A, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(ReadFile("view.txt", text, room));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckSplit(const Fixture *f, int expected)
{
  PetscFunctionBegin;
  char text[2048];
  PetscCall(MatFreeSpaceSetUp(f->A));
  PetscCall(ReadView(f->A, text, sizeof(text)));
  const int split = strstr(text, "coarse nodes: ") != NULL;
  PetscCall(CheckTrue(split == expected, "there is %s coarse grid", expected ? "a" : "no"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
