/* The preconditioner inside PETSc's other solvers, its settings, and what it refuses. */
// test: ranks=1,2 quick
#include "support/check.h"
#include "support/reference.h"
#include "support/stencil.h"

#include <freespace.h>
#include <string.h>

static const Stencil PLANE = {.dim = 2, .size = {33, 25}, .weight = {1, 1.5}};

static PetscErrorCode CreateFromOptions(Mat A, const char options[], KSP *ksp)
{
  PetscFunctionBegin;
  DM da;
  PC pc;
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(CreateStencilSolver(A, KSPGMRES, PCFREESPACE, ksp));
  PetscCall(MatGetDM(A, &da));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetDM(pc, da));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNested(Stencil stencil, const char options[], PetscInt most)
{
  PetscFunctionBegin;
  Mat A;
  KSP ksp;
  PetscCall(CreateStencilMatrix(&stencil, &A));
  PetscCall(CreateFromOptions(A, options, &ksp));
  PetscCall(CheckIterations(ksp, most, options));
  PetscCall(PetscOptionsClearValue(NULL, "-pc_type"));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One solver follows a matrix that changes, and then another grid. */
static PetscErrorCode TestChanges(void)
{
  PetscFunctionBegin;
  Mat A, B;
  KSP ksp;
  PC pc;
  Vec scale;
  PetscCall(CreateStencilMatrix(&PLANE, &A));
  PetscCall(CreateStencilSolver(A, KSPGMRES, PCFREESPACE, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));
  PetscCall(CheckIterations(ksp, 1, "the first matrix"));
  PetscCall(MatShift(A, 0.7));
  PetscCall(CheckIterations(ksp, 1, "shifted"));
  PetscCall(MatCreateVecs(A, NULL, &scale));
  PetscCall(VecSetRandom(scale, NULL));
  PetscCall(VecShift(scale, 0.01));
  PetscCall(MatDiagonalScale(A, scale, NULL));
  PetscCall(CheckIterations(ksp, 1, "with random row scales"));

  const Stencil other = {.dim = 2, .size = {25, 33}, .weight = {1, 2}, .face = {FACE_OUTSIDE}};
  PetscCall(CreateStencilMatrix(&other, &B));
  PetscCall(KSPReset(ksp));
  PetscCall(KSPSetOperators(ksp, B, B));
  PetscCall(CheckIterations(ksp, 1, "another grid"));
  PetscCall(VecDestroy(&scale));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&B));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A x + x³/1000 */
static PetscErrorCode Nonlinear(void *context, Vec x, Vec f)
{
  PetscFunctionBegin;
  PetscCall(VecPointwiseMult(f, x, x));
  PetscCall(VecPointwiseMult(f, f, x));
  PetscCall(VecScale(f, 1e-3));
  PetscCall(MatMultAdd((Mat)context, x, f, f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The PC sees only finite differences, with their noise; the solver has the Jacobian itself. */
static PetscErrorCode TestMatrixFree(Stencil stencil, KSPType type, PetscInt most)
{
  PetscFunctionBegin;
  Mat A, J, differences;
  DM da;
  KSP ksp;
  Vec base;
  PetscInt rows;
  PetscCall(CreateStencilMatrix(&stencil, &A));
  PetscCall(MatDuplicate(A, MAT_COPY_VALUES, &J));
  PetscCall(MatShift(J, 3e-3));
  PetscCall(MatGetDM(A, &da));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(DMCreateGlobalVector(da, &base));
  PetscCall(VecSet(base, 1));
  PetscCall(MatCreateMFFD(PETSC_COMM_WORLD, rows, rows, PETSC_DECIDE, PETSC_DECIDE, &differences));
  PetscCall(MatMFFDSetFunction(differences, Nonlinear, A));
  PetscCall(MatSetFromOptions(differences));
  PetscCall(MatMFFDSetBase(differences, base, NULL));
  PetscCall(MatSetDM(differences, da));
  PetscCall(CreateStencilSolver(J, type, PCFREESPACE, &ksp));
  PetscCall(KSPSetOperators(ksp, J, differences));
  PetscCall(CheckIterations(ksp, most, "a finite-difference Jacobian"));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&base));
  PetscCall(MatDestroy(&differences));
  PetscCall(MatDestroy(&J));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSingular(void)
{
  PetscFunctionBegin;
  Stencil stencil = PLANE;
  Mat A;
  KSP ksp;
  MatNullSpace constants;
  stencil.face[0] = stencil.face[1] = FACE_NEUMANN;
  PetscCall(CreateStencilMatrix(&stencil, &A));
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
  PetscCall(MatSetNullSpace(A, constants));
  PetscCall(CreateStencilSolver(A, KSPCG, PCFREESPACE, &ksp));
  PetscCall(CheckIterations(ksp, 40, "Neumann on every face"));
  PetscCall(MatNullSpaceDestroy(&constants));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSettings(PC pc)
{
  PetscFunctionBegin;
  PCFreeSpaceBoundary boundary;
  PCFreeSpaceSymbol symbol;
  PCFreeSpaceScaling scaling;
  FreeSpaceKernel kernel;
  PetscReal screening;
  PetscInt threads;
  PetscCall(PetscOptionsInsertString(
      NULL, "-my_pc_freespace_boundary free -my_pc_freespace_symbol spectral "
            "-my_pc_freespace_kernel yukawa -my_pc_freespace_screening 2.5 "
            "-my_pc_freespace_threads 2 -my_pc_freespace_scaling none"));
  PetscCall(PCSetOptionsPrefix(pc, "my_"));
  PetscCall(PCSetFromOptions(pc));
  PetscCall(PCFreeSpaceGetBoundary(pc, &boundary));
  PetscCall(PCFreeSpaceGetSymbol(pc, &symbol));
  PetscCall(PCFreeSpaceGetKernel(pc, &kernel));
  PetscCall(PCFreeSpaceGetScreening(pc, &screening));
  PetscCall(PCFreeSpaceGetScaling(pc, &scaling));
  PetscCall(PCFreeSpaceGetThreads(pc, &threads));
  PetscCall(CheckTrue(boundary == PC_FREESPACE_BOUNDARY_FREE && !strcmp(kernel, "yukawa") &&
                          symbol == PC_FREESPACE_SYMBOL_SPECTRAL && screening == 2.5 &&
                          threads == 2 && scaling == PC_FREESPACE_SCALING_NONE,
                      "the getters give the options"));
  PetscCall(CheckRefused(PCFreeSpaceSetKernel(pc, "laplace"), "laplace"));
  PetscCall(CheckRefused(PCFreeSpaceSetScreening(pc, NAN), "finite"));
  PetscCall(CheckRefused(PCFreeSpaceSetScreening(pc, -1), "negative"));
  PetscCall(CheckRefused(PCFreeSpaceSetThreads(pc, 0), "threads"));
  PetscCall(
      CheckRefused(PCFreeSpaceSetBoundary(pc, (PCFreeSpaceBoundary)7), "PCFreeSpaceBoundary"));
  PetscCall(CheckRefused(PCFreeSpaceSetSymbol(pc, (PCFreeSpaceSymbol)-1), "PCFreeSpaceSymbol"));

  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));
  PetscCall(CheckRefused(PCFreeSpaceGetKernel(pc, &kernel), "not of type freespace"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSetUpRefused(DM da, Mat A, FreeSpaceKernel kernel, const char words[])
{
  PetscFunctionBegin;
  PC pc;
  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));
  PetscCall(PCSetType(pc, PCFREESPACE));
  PetscCall(PCFreeSpaceSetKernel(pc, kernel));
  PetscCall(PCSetOperators(pc, A, A));
  if (da) PetscCall(PCSetDM(pc, da));
  PetscCall(CheckRefused(PCSetUp(pc), words));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  PetscFunctionBegin;
  DM da, periodic;
  Mat A, plain, cyclic, convolution;
  PetscCall(CreateStencilMatrix(&PLANE, &A));
  PetscCall(MatGetDM(A, &da));
  PetscCall(DMDASetUniformCoordinates(da, 0, 1, 0, 1, 0, 0));
  PetscCall(
      MatCreateConstantDiagonal(PETSC_COMM_WORLD, 7, 7, PETSC_DECIDE, PETSC_DECIDE, 1, &plain));
  PetscCall(CreateTestDM(&(TestGrid){.dim = 2, .size = {8, 8}, .spacing = {1, 1}}, &periodic));
  PetscCall(DMCreateMatrix(periodic, &cyclic));
  PetscCall(MatCreateFreeSpace(da, &convolution));
  PetscCall(CheckSetUpRefused(NULL, plain, "poisson", "needs a DMDA"));
  PetscCall(CheckSetUpRefused(da, plain, "poisson", "another layout"));
  PetscCall(CheckSetUpRefused(NULL, cyclic, "poisson", "x axis is periodic"));
  PetscCall(CheckSetUpRefused(NULL, A, "dipolar", "no differential operator"));
  PetscCall(CheckSetUpRefused(da, convolution, "poisson", "is the freespace convolution"));
  PetscCall(MatDestroy(&convolution));
  PetscCall(MatDestroy(&cyclic));
  PetscCall(DMDestroy(&periodic));
  PetscCall(MatDestroy(&plain));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PC pc;
  Stencil pair = PLANE;
  pair.dof = 2;
  PetscCall(FreeSpaceInitializePackage());
  PetscCall(TestNested(
      pair, "-pc_type fieldsplit -fieldsplit_0_pc_type freespace -fieldsplit_1_pc_type freespace",
      1));
  PetscCall(TestNested(PLANE, "-pc_type composite -pc_composite_pcs freespace", 1));
  PetscCall(TestChanges());
  PetscCall(TestMatrixFree(PLANE, KSPFGMRES, 7));
  PetscCall(TestMatrixFree((Stencil){.dim = 3,
                                     .size = {30, 28, 26},
                                     .weight = {1, 1, 2},
                                     .face = {FACE_ELIMINATED, FACE_ELIMINATED, FACE_ELIMINATED}},
                           KSPCG, 7));
  PetscCall(TestSingular());
  PetscCall(TestRefusals());
  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));
  PetscCall(PCSetType(pc, PCFREESPACE));
  PetscCall(TestSettings(pc));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
