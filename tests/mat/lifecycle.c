/* Products leave their input alone and allocate nothing; set-up happens when it must, and only
 * then. */
// test: ranks=1,4
#include "support/fixture.h"

#include <petsc/private/petscimpl.h>

static PetscErrorCode CountSetUps(int *count)
{
  PetscFunctionBegin;
  PetscLogEvent event;
  PetscEventPerfInfo info;
  PetscCall(PetscLogEventGetId("FreeSpaceSetUp", &event));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &info));
  *count = info.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RepeatedProducts(void)
{
  PetscFunctionBegin;
  Fixture f;
  int set_ups = 0;
  long allocations;
  PetscBool unchanged;
  TestKernel kernel = {.name = "dipolar", .dipole = {0, 0, 1}};
  const PetscInt split = WorldSize() == 4 ? 2 : 1;
  PetscCall(FixtureCreate(
      &(TestGrid){
          .dim = 3, .size = {48, 48, 48}, .spacing = {0.3, 0.3, 0.3}, .ranks = {split, 1, split}},
      &f));
  PetscCall(FixtureSetKernel(&f, &kernel));
  PetscCall(VecCopy(f.rho, f.exact));
  PetscCall(CountAllocations(&f, 100, &allocations));
  PetscCall(CheckTrue(allocations == 0, "100 products make %ld allocations", allocations));
  PetscCall(VecEqual(f.rho, f.exact, &unchanged));
  PetscCall(CheckTrue(unchanged, "the density is unchanged"));
  PetscCall(CheckPotential(&f, &kernel, 1e-12, "the same settings again"));
  PetscCall(CountSetUps(&set_ups));
  PetscCall(CheckTrue(set_ups == 1, "%d set-up", set_ups));
  kernel.dipole[0] = 1;
  PetscCall(CheckPotential(&f, &kernel, 1e-12, "a new direction"));

  PetscReal norm;
  PetscCall(VecZeroEntries(f.rho));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(VecNorm(f.phi, NORM_1, &norm));
  PetscCall(CheckTrue(norm == 0, "a zero density has a zero potential"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NewCoordinates(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2, .size = {48, 48}, .spacing = {0.25, 0.25}}, &f));
  PetscCall(VecSet(f.rho, NAN));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(DMDASetUniformCoordinates(f.da, -12, 12, -6, 6, 0, 0));
  f.grid.spacing[0] = 0.5;
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {1.38, 0.69}}));
  PetscCall(CheckPotential(&f, &(TestKernel){.name = "poisson"}, 1e-13, "new coordinates"));
  PetscCall(VecSet(f.phi, NAN));
  PetscCall(MatMult(f.A, f.phi, f.exact));
  PetscCall(CheckPotential(&f, &(TestKernel){.name = "poisson"}, 1e-13, "after a density of NaN"));
#if defined(PETSC_USE_COMPLEX)
  PetscCall(VecScale(f.rho, 2 - 3 * PETSC_i));
  PetscCall(VecScale(f.exact, 2 - 3 * PETSC_i));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-13, "a complex density"));
#endif
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coordinates' state rises on the one rank that asks for write access to them. */
static PetscErrorCode TouchedCoordinates(void)
{
  PetscFunctionBegin;
  Fixture f;
  Vec coordinates;
  PetscScalar *x;
  PetscMPIInt rank;
  PetscObjectState states[2];
  int set_ups[2] = {0, 0};
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2, .size = {12, 12}, .spacing = {0.25, 0.25}}, &f));
  PetscCall(PetscObjectStateGet((PetscObject)f.A, &states[0]));
  PetscCall(MatMult(f.A, f.rho, f.exact));
  PetscCall(CountSetUps(&set_ups[0]));
  PetscCall(DMGetCoordinates(f.da, &coordinates));
  if (rank == 0) PetscCall(VecGetArray(coordinates, &x));
  if (rank == 0) PetscCall(VecRestoreArray(coordinates, &x));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CountSetUps(&set_ups[1]));
  PetscCall(PetscObjectStateGet((PetscObject)f.A, &states[1]));
  PetscCall(CheckClose(f.phi, f.exact, 0, "coordinates that were only touched"));
  PetscCall(CheckTrue(set_ups[0] == set_ups[1] && states[0] == states[1],
                      "they keep the set-up and the state"));

  const PetscLogDouble before = petsc_allreduce_ct;
  PetscCall(MatMult(f.A, f.rho, f.phi));
  if (!PetscDefined(USE_DEBUG))
    PetscCall(CheckTrue(petsc_allreduce_ct == before, "a product waits for no reduction"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(PetscLogDefaultBegin());
  PetscCall(RepeatedProducts());
  PetscCall(NewCoordinates());
  PetscCall(TouchedCoordinates());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
