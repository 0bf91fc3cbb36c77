/* Options, getters, the viewer, wisdom files, and creation through the DM. */
// test: ranks=1,2 quick
#include "support/fixture.h"

#include <string.h>

static const TestGrid GRID = {.dim = 3, .size = {6, 8, 10}, .spacing = {0.5, 0.5, 0.25}};

static PetscErrorCode CheckView(Mat A, const char words[])
{
  PetscFunctionBegin;
  char text[2048];
  PetscCall(ReadView(A, text, sizeof(text)));
  PetscCall(CheckTrue(strstr(text, words) != NULL, "the view says \"%s\"", words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Defaults(Mat A)
{
  PetscFunctionBegin;
  FreeSpaceKernel kernel;
  FreeSpaceMethod method;
  PetscInt order, expansion[3];
  PetscReal sigma, spacing[3];
  PetscCall(MatFreeSpaceGetKernel(A, &kernel));
  PetscCall(MatFreeSpaceGetMethod(A, &method));
  PetscCall(MatFreeSpaceGetOrder(A, &order));
  PetscCall(CheckTrue(!strcmp(kernel, "poisson") && !strcmp(method, "folded") &&
                          order == FREESPACE_ORDER_DEFAULT,
                      "defaults"));
  PetscCall(CheckView(A, "kernel: poisson"));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(MatFreeSpaceGetOrder(A, &order));
  PetscCall(MatFreeSpaceGetSigma(A, &sigma));
  PetscCall(MatFreeSpaceGetExpansion(A, expansion));
  PetscCall(MatFreeSpaceGetSpacing(A, spacing));
  PetscCall(CheckTrue(order == 0 && fabs(sigma - 1.5) < 0.01 && expansion[2] > expansion[1] &&
                          spacing[2] == 0.25,
                      "the choices of set-up"));
  PetscCall(CheckView(A, "spacing: 0.5, 0.5, 0.25"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prefixed(Mat A)
{
  PetscFunctionBegin;
  PetscCall(PetscOptionsInsertString(
      NULL,
      "-a_mat_freespace_kernel dipolar -a_mat_freespace_screening 3 -a_mat_freespace_dipole 3,0,4 "
      "-a_mat_freespace_order 4 -a_mat_freespace_sigma 2 -a_mat_freespace_center 1,2,3 "
      "-a_mat_freespace_expansion 7 -a_mat_freespace_spacing 0.1,0.2,0.3 -a_mat_freespace_threads "
      "2 "
      "-a_mat_freespace_planner patient -a_mat_freespace_wisdom plans -a_mat_freespace_check"));
  PetscCall(MatSetOptionsPrefix(A, "a_"));
  PetscCall(MatSetFromOptions(A));
  PetscReal screening, sigma, n[3], m[3], center[3], spacing[3];
  PetscInt order, threads, expansion[3];
  FreeSpacePlanner planner;
  const char *wisdom;
  PetscBool check;
  PetscCall(MatFreeSpaceGetScreening(A, &screening));
  PetscCall(MatFreeSpaceGetDipole(A, n));
  PetscCall(MatFreeSpaceGetDipole2(A, m));
  PetscCall(
      CheckTrue(screening == 3 && fabs(n[0] - 0.6) + fabs(m[2] - 0.8) < 1e-15, "kernel options"));
  PetscCall(MatFreeSpaceGetOrder(A, &order));
  PetscCall(MatFreeSpaceGetSigma(A, &sigma));
  PetscCall(MatFreeSpaceGetCenter(A, center));
  PetscCall(MatFreeSpaceGetExpansion(A, expansion));
  PetscCall(MatFreeSpaceGetSpacing(A, spacing));
  PetscCall(CheckTrue(order == 4 && sigma == 2 && center[2] == 3 && expansion[2] == 7 &&
                          spacing[1] == 0.2,
                      "method options"));
  PetscCall(MatFreeSpaceGetThreads(A, &threads));
  PetscCall(MatFreeSpaceGetPlanner(A, &planner));
  PetscCall(MatFreeSpaceGetWisdom(A, &wisdom));
  PetscCall(MatFreeSpaceGetCheck(A, &check));
  PetscCall(CheckTrue(threads == 2 && planner == FREESPACE_PLANNER_PATIENT &&
                          !strcmp(wisdom, "plans") && check,
                      "tuning options"));
  PetscCall(CheckView(A, "dipole2: 0.6, 0, 0.8"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Wisdom(Mat A)
{
  PetscFunctionBegin;
  char text[2048];
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(ReadFile("plans", text, sizeof(text)));
  PetscCall(CheckTrue(!strncmp(text, "(fftw-", 6), "wisdom is written"));
  PetscCall(MatFreeSpaceSetThreads(A, 1));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(MatFreeSpaceSetWisdom(A, "view.txt"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(A), "not an FFTW wisdom file"));
  PetscCall(ReadFile("view.txt", text, sizeof(text)));
  PetscCall(CheckTrue(strstr(text, "kernel") != NULL, "another file is left alone"));
  PetscCall(MatFreeSpaceSetWisdom(A, "no/such/folder"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(A), "Cannot write the wisdom file"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ThroughTheDM(void)
{
  PetscFunctionBegin;
  Fixture f;
  const TestKernel kernel = {.name = "yukawa", .screening = 0.5};
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2,
                                      .size = {48, 52},
                                      .spacing = {0.2, 0.3},
                                      .dof = 2,
                                      .no_coordinates = PETSC_TRUE},
                          &f));
  PetscCall(MatDestroy(&f.A));
  PetscCall(DMSetMatType(f.da, MATFREESPACE));
  PetscCall(PetscOptionsSetValue(NULL, "-mat_freespace_spacing", "0.2,0.3,0.4"));
  PetscCall(DMCreateMatrix(f.da, &f.A));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "one for each of the grid's 2 axes"));
  PetscCall(MatDestroy(&f.A));
  PetscCall(PetscOptionsSetValue(NULL, "-mat_freespace_spacing", "0.2,0.3"));
  PetscCall(DMCreateMatrix(f.da, &f.A));
  PetscCall(CheckPotential(&f, &kernel, 1e-13, "made by DMCreateMatrix"));
  PetscCall(CheckView(f.A, "screening: 0.5"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OtherTypes(void)
{
  PetscFunctionBegin;
  Mat identity;
  FreeSpaceKernel kernel;
  PetscCall(MatCreateConstantDiagonal(PETSC_COMM_WORLD, 2, 2, PETSC_DETERMINE, PETSC_DETERMINE, 1,
                                      &identity));
  PetscCall(MatFreeSpaceSetKernel(identity, "yukawa"));
  PetscCall(CheckRefused(MatFreeSpaceGetKernel(identity, &kernel), "not of type freespace"));
  PetscCall(MatDestroy(&identity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(FixtureCreate(&GRID, &f));
  PetscCall(Defaults(f.A));
  PetscCall(Prefixed(f.A));
  PetscCall(Wisdom(f.A));
  PetscCall(FixtureDestroy(&f));
  PetscCall(ThroughTheDM());
  PetscCall(OtherTypes());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
