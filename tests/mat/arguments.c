/* Every public function of the Mat and the PC refuses NULL and an object of the wrong class, and in
   debug builds a value that differs between ranks. test_arguments.py checks that none is missing.
 */
// test: ranks=1,3 quick
#include "support/fixture.h"

#define REFUSES(call, words) PetscCall(CheckRefused(call, words))

/* Calls a function with NULL and with a viewer in place of its first argument. */
#define FIRST(function, ...)                                                                       \
  REFUSES(function(NULL, ##__VA_ARGS__), "NULL");                                                  \
  REFUSES(function(stranger, ##__VA_ARGS__), "wrong class")

/* The same for a setter and its getter, which also refuses NULL for its output. */
#define PAIR(object, set, get, value, output)                                                      \
  FIRST(set, value);                                                                               \
  FIRST(get, output);                                                                              \
  REFUSES(get(object, NULL), "NULL")

static void *stranger;
static PetscReal reals[9];
static PetscInt integers[3];
static PetscBool flag;
static const char *name;

static PetscErrorCode Profile(PetscReal r, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = exp(-r);
  return PETSC_SUCCESS;
}

static PetscErrorCode KernelSettings(Mat A)
{
  PetscFunctionBegin;
  const PetscReal ones[] = {1, 1, 1};
  FreeSpaceBoundary boundary[3] = {0};
  FreeSpaceBasis basis;
  PAIR(A, MatFreeSpaceSetKernel, MatFreeSpaceGetKernel, "poisson", &name);
  PAIR(A, MatFreeSpaceSetScreening, MatFreeSpaceGetScreening, 1, reals);
  PAIR(A, MatFreeSpaceSetExponent, MatFreeSpaceGetExponent, 1, reals);
  PAIR(A, MatFreeSpaceSetDipole, MatFreeSpaceGetDipole, ones, reals);
  PAIR(A, MatFreeSpaceSetDipole2, MatFreeSpaceGetDipole2, ones, reals);
  PAIR(A, MatFreeSpaceSetBoundary, MatFreeSpaceGetBoundary, boundary, boundary);
  PAIR(A, MatFreeSpaceSetBasis, MatFreeSpaceGetBasis, FREESPACE_BASIS_CELL, &basis);
  PAIR(A, MatFreeSpaceSetConfinement, MatFreeSpaceGetConfinement, ones, reals);
  FIRST(MatFreeSpaceSetUserKernel, NULL, Profile, NULL);
  FIRST(MatFreeSpaceGetUserKernel, NULL, NULL, NULL);
  FIRST(MatFreeSpaceGetSymbolBounds, reals, reals + 1);
  FIRST(MatFreeSpaceGetSymbolDegree, &flag, reals);
  FIRST(MatFreeSpaceGetAnisotropy, reals);
  FIRST(MatFreeSpaceGetCoulombFactor, reals, &flag);
  REFUSES(MatFreeSpaceSetKernel(A, NULL), "");
  REFUSES(MatFreeSpaceSetDipole(A, NULL), "NULL");
  REFUSES(MatFreeSpaceSetUserKernel(A, NULL, NULL, NULL), "NULL");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MethodSettings(Mat A)
{
  PetscFunctionBegin;
  FreeSpacePlanner planner;
  PAIR(A, MatFreeSpaceSetMethod, MatFreeSpaceGetMethod, "folded", &name);
  PAIR(A, MatFreeSpaceSetTolerance, MatFreeSpaceGetTolerance, 0.1, reals);
  PAIR(A, MatFreeSpaceSetOrder, MatFreeSpaceGetOrder, 1, integers);
  PAIR(A, MatFreeSpaceSetSigma, MatFreeSpaceGetSigma, 1, reals);
  PAIR(A, MatFreeSpaceSetCenter, MatFreeSpaceGetCenter, NULL, reals);
  PAIR(A, MatFreeSpaceSetExpansion, MatFreeSpaceGetExpansion, NULL, integers);
  PAIR(A, MatFreeSpaceSetSpacing, MatFreeSpaceGetSpacing, NULL, reals);
  PAIR(A, MatFreeSpaceSetThreads, MatFreeSpaceGetThreads, 1, integers);
  PAIR(A, MatFreeSpaceSetPlanner, MatFreeSpaceGetPlanner, FREESPACE_PLANNER_PATIENT, &planner);
  PAIR(A, MatFreeSpaceSetWisdom, MatFreeSpaceGetWisdom, NULL, &name);
  PAIR(A, MatFreeSpaceSetCheck, MatFreeSpaceGetCheck, PETSC_TRUE, &flag);
  REFUSES(MatFreeSpaceSetMethod(A, NULL), "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Actions(Fixture *f)
{
  PetscFunctionBegin;
  Mat A = f->A, B;
  Vec rho = f->rho, phi = f->phi, gradient[] = {f->exact};
  FIRST(MatCreateFreeSpace, &B);
  REFUSES(MatCreateFreeSpace(f->da, NULL), "NULL");
  FIRST(MatFreeSpaceSetUp);
  FIRST(MatFreeSpaceGetWarnings, integers, NULL);
  FIRST(MatFreeSpaceMultGradient, rho, gradient);
  FIRST(MatFreeSpaceMultWithGradient, rho, phi, gradient);
  FIRST(MatFreeSpaceCheckDensity, rho, NULL, NULL);
  FIRST(MatFreeSpaceEstimateError, rho, NULL, NULL);
  FIRST(MatFreeSpaceComputeMoments, rho, 0, NULL, NULL);
  for (int null = 0; null < 2; null++) {
    Vec bad = null ? NULL : stranger;
    const char *words = null ? "NULL" : "wrong class";
    REFUSES(MatFreeSpaceMultGradient(A, bad, gradient), words);
    REFUSES(MatFreeSpaceMultGradient(A, rho, &bad), words);
    REFUSES(MatFreeSpaceMultWithGradient(A, bad, phi, gradient), words);
    REFUSES(MatFreeSpaceMultWithGradient(A, rho, bad, gradient), words);
    REFUSES(MatFreeSpaceMultWithGradient(A, rho, phi, &bad), words);
    REFUSES(MatFreeSpaceCheckDensity(A, bad, NULL, NULL), words);
    REFUSES(MatFreeSpaceEstimateError(A, bad, NULL, NULL), words);
    REFUSES(MatFreeSpaceComputeMoments(A, bad, 0, NULL, NULL), words);
  }
  REFUSES(MatFreeSpaceMultGradient(A, rho, NULL), "NULL");
  REFUSES(MatFreeSpaceMultWithGradient(A, rho, phi, NULL), "NULL");
  REFUSES(MatFreeSpaceMultWithGradient(A, rho, rho, gradient), "different vectors");
  REFUSES(MatFreeSpaceMultWithGradient(A, rho, phi, &phi), "different vectors");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Preconditioner(PC pc)
{
  PetscFunctionBegin;
  PCFreeSpaceBoundary boundary;
  PCFreeSpaceSymbol symbol;
  PCFreeSpaceScaling scaling;
  Mat A;
  PAIR(pc, PCFreeSpaceSetBoundary, PCFreeSpaceGetBoundary, PC_FREESPACE_BOUNDARY_FREE, &boundary);
  PAIR(pc, PCFreeSpaceSetSymbol, PCFreeSpaceGetSymbol, PC_FREESPACE_SYMBOL_FD, &symbol);
  PAIR(pc, PCFreeSpaceSetScaling, PCFreeSpaceGetScaling, PC_FREESPACE_SCALING_NONE, &scaling);
  PAIR(pc, PCFreeSpaceSetKernel, PCFreeSpaceGetKernel, "poisson", &name);
  PAIR(pc, PCFreeSpaceSetScreening, PCFreeSpaceGetScreening, 1, reals);
  PAIR(pc, PCFreeSpaceSetThreads, PCFreeSpaceGetThreads, 1, integers);
  FIRST(PCFreeSpaceGetOperator, &A);
  REFUSES(PCFreeSpaceGetOperator(pc, NULL), "NULL");
  REFUSES(PCFreeSpaceSetKernel(pc, NULL), "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `odd` is 1 on the second rank, and 0 on the others. */
static PetscErrorCode Disagreement(Fixture *f, PC pc, int odd)
{
  PetscFunctionBegin;
  Mat A = f->A;
  const PetscReal list[] = {1 + odd, 1, 1};
  const PetscInt expansion[] = {1 + odd};
  const FreeSpaceBoundary boundary[] = {(FreeSpaceBoundary)odd};
#define DISAGREES(call) REFUSES(call, "same on all")
  DISAGREES(MatFreeSpaceSetKernel(A, odd ? "yukawa" : "poisson"));
  DISAGREES(MatFreeSpaceSetScreening(A, odd));
  DISAGREES(MatFreeSpaceSetExponent(A, 1 + odd));
  DISAGREES(MatFreeSpaceSetUserKernel(A, odd ? Profile : NULL, Profile, NULL));
  DISAGREES(MatFreeSpaceSetDipole(A, list));
  DISAGREES(MatFreeSpaceSetDipole2(A, odd ? NULL : list));
  DISAGREES(MatFreeSpaceSetBoundary(A, boundary));
  DISAGREES(MatFreeSpaceSetBasis(A, (FreeSpaceBasis)odd));
  DISAGREES(MatFreeSpaceSetConfinement(A, list));
  DISAGREES(MatFreeSpaceSetMethod(A, odd ? "sp" : "fs"));
  DISAGREES(MatFreeSpaceSetTolerance(A, 0.1 * odd));
  DISAGREES(MatFreeSpaceSetOrder(A, odd));
  DISAGREES(MatFreeSpaceSetSigma(A, 1 + odd));
  DISAGREES(MatFreeSpaceSetCenter(A, list));
  DISAGREES(MatFreeSpaceSetExpansion(A, expansion));
  DISAGREES(MatFreeSpaceSetSpacing(A, list));
  DISAGREES(MatFreeSpaceSetSpacing(A, odd ? NULL : list));
  DISAGREES(MatFreeSpaceSetThreads(A, 1 + odd));
  DISAGREES(MatFreeSpaceSetPlanner(A, (FreeSpacePlanner)odd));
  DISAGREES(MatFreeSpaceSetWisdom(A, odd ? "one" : "other"));
  DISAGREES(MatFreeSpaceSetCheck(A, (PetscBool)odd));
  DISAGREES(MatFreeSpaceComputeMoments(A, f->rho, odd, NULL, NULL));
  DISAGREES(PCFreeSpaceSetBoundary(pc, (PCFreeSpaceBoundary)odd));
  DISAGREES(PCFreeSpaceSetSymbol(pc, (PCFreeSpaceSymbol)odd));
  DISAGREES(PCFreeSpaceSetScaling(pc, (PCFreeSpaceScaling)odd));
  DISAGREES(PCFreeSpaceSetKernel(pc, odd ? "yukawa" : "poisson"));
  DISAGREES(PCFreeSpaceSetScreening(pc, odd));
  DISAGREES(PCFreeSpaceSetThreads(pc, 1 + odd));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RankWithoutNodes(void)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  const TestGrid grid = {
      .dim = 1, .size = {33}, .ownership = {(PetscInt[]){16, 0, 17}}, .no_coordinates = PETSC_TRUE};
  PetscCall(CreateTestDM(&grid, &da));
  REFUSES(MatCreateFreeSpace(da, &A), "no nodes");
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PC pc;
  PetscMPIInt rank;
  stranger = PETSC_VIEWER_STDOUT_WORLD;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(FixtureCreate(&(TestGrid){.dim = 1, .size = {48}, .spacing = {0.25}}, &f));
  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));
  PetscCall(PCSetType(pc, PCFREESPACE));
  PetscCall(KernelSettings(f.A));
  PetscCall(MethodSettings(f.A));
  PetscCall(Actions(&f));
  PetscCall(Preconditioner(pc));
  if (PetscDefined(USE_DEBUG) && WorldSize() > 1) PetscCall(Disagreement(&f, pc, rank == 1));
  if (WorldSize() == 3) PetscCall(RankWithoutNodes());
  PetscCall(CheckPotential(&f, &(TestKernel){.name = "poisson"}, 1e-13, "after the refusals"));
  PetscCall(PCDestroy(&pc));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
