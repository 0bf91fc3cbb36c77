/* The operator as a Mat: symmetry, the diagonal, scalings, sums, copies and KSP. */
// test: ranks=1,3 quick
#include "support/fixture.h"

#include <petscksp.h>

static const TestGrid GRID = {.dim = 3, .size = {9, 12, 7}, .spacing = {0.3, 0.2, 0.5}, .dof = 2};
static const TestKernel KERNELS[] = {
    {.name = "poisson"},
    {.name = "biharmonic"},
    {.name = "yukawa", .screening = 2},
    {.name = "dipolar", .dipole = {1, 2, 3}, .dipole2 = {-1, 0.5, 2}},
};

static PetscErrorCode Randomise(Vec x, unsigned long seed)
{
  PetscFunctionBegin;
  PetscRandom random;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  PetscCall(PetscRandomSetSeed(random, 100 * seed + rank));
  PetscCall(PetscRandomSeed(random));
  PetscCall(VecSetRandom(x, random));
  PetscCall(VecShift(x, -0.4));
  PetscCall(PetscRandomDestroy(&random));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFlags(Mat A, PetscBool symmetric, PetscBool hermitian, const char name[])
{
  PetscFunctionBegin;
  PetscBool known[2], flag[2];
  PetscCall(MatIsSymmetricKnown(A, &known[0], &flag[0]));
  PetscCall(MatIsHermitianKnown(A, &known[1], &flag[1]));
  PetscCall(CheckTrue((known[0] && flag[0]) == symmetric && (known[1] && flag[1]) == hermitian,
                      "symmetry flags %s", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Symmetry(Fixture *f, const char name[])
{
  PetscFunctionBegin;
  Vec x = f->rho, y = f->exact, product = f->phi, other;
  PetscScalar xAy, yAx;
  PetscReal norms[2];
  PetscCall(Randomise(x, 1));
  PetscCall(Randomise(y, 2));
  PetscCall(MatMult(f->A, x, product));
  PetscCall(VecTDot(y, product, &yAx));
  PetscCall(MatMult(f->A, y, product));
  PetscCall(VecTDot(x, product, &xAy));
  PetscCall(VecNorm(x, NORM_2, &norms[0]));
  PetscCall(VecNorm(product, NORM_2, &norms[1]));
  PetscCall(CheckBelow(PetscAbsScalar(xAy - yAx) / (norms[0] * norms[1]), 1e-14, "%s is symmetric",
                       name));
  PetscCall(VecDuplicate(x, &other));
  PetscCall(MatMultTranspose(f->A, y, other));
  PetscCall(CheckClose(other, product, 0, "%s: the transpose product", name));
  PetscCall(VecDestroy(&other));
  PetscCall(CheckFlags(f->A, PETSC_TRUE, PETSC_TRUE, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Diagonal(Fixture *f, const char name[])
{
  PetscFunctionBegin;
  PetscScalar entry;
  PetscCall(VecZeroEntries(f->rho));
  PetscCall(VecSetValue(f->rho, 333, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(f->rho));
  PetscCall(VecAssemblyEnd(f->rho));
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(VecTDot(f->rho, f->phi, &entry));
  PetscCall(VecSet(f->exact, entry));
  PetscCall(MatGetDiagonal(f->A, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-12, "%s: the diagonal", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Mat A, KSPType type, Vec solution, Vec b, Vec x)
{
  PetscFunctionBegin;
  KSP ksp;
  PC pc;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetType(ksp, type));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, 200));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(CheckClose(x, solution, 1e-10, "%s solves with it", type));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* B = L (3 A) R + 2, built on a duplicate, against the same done to the vectors. */
static PetscErrorCode ShellOperations(Fixture *f, PetscBool same_sides)
{
  PetscFunctionBegin;
  Mat B;
  Vec *v;
  PetscCall(VecDuplicateVecs(f->rho, 3, &v));
  Vec left = v[0], right = same_sides ? v[0] : v[1], work = v[2];
  for (int i = 0; i < 2; i++) {
    PetscCall(Randomise(v[i], 3 + i));
    PetscCall(VecAbs(v[i]));
    PetscCall(VecShift(v[i], 1));
  }
  PetscCall(Randomise(f->rho, 5));
  PetscCall(MatDuplicate(f->A, MAT_COPY_VALUES, &B));
  PetscCall(MatScale(B, 3));
  PetscCall(MatDiagonalScale(B, left, right));
  PetscCall(MatShift(B, 2));
  PetscCall(MatAssemblyBegin(B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(B, MAT_FINAL_ASSEMBLY));
  PetscCall(CheckFlags(B, same_sides, same_sides, "after scaling"));

  PetscCall(VecPointwiseMult(work, right, f->rho));
  PetscCall(MatMult(f->A, work, f->exact));
  PetscCall(VecPointwiseMult(f->exact, left, f->exact));
  PetscCall(VecAXPBY(f->exact, 2, 3, f->rho));
  PetscCall(MatMult(B, f->rho, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-14, "scaled and shifted"));
  PetscCall(Solve(B, same_sides ? KSPCG : KSPGMRES, f->rho, f->exact, f->phi));

  Mat copy;
  PetscCall(MatDuplicate(B, MAT_COPY_VALUES, &copy));
  PetscCall(MatFreeSpaceSetKernel(B, "biharmonic"));
  PetscCall(CheckFlags(B, same_sides, same_sides, "after a new kernel"));
  PetscCall(MatDestroy(&B));
  PetscCall(MatMult(copy, f->rho, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-14, "a duplicate is independent"));
#if defined(PETSC_USE_COMPLEX)
  PetscCall(MatScale(copy, PETSC_i));
  PetscCall(CheckFlags(copy, same_sides, PETSC_FALSE, "after scaling by i"));
#endif
  PetscCall(MatDestroy(&copy));
  PetscCall(VecDestroyVecs(3, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ModifiedGradient(Fixture *f)
{
  PetscFunctionBegin;
  Vec *g;
  PetscCall(VecDuplicateVecs(f->rho, 6, &g));
  PetscCall(MatFreeSpaceMultGradient(f->A, f->rho, g));
  PetscCall(MatScale(f->A, -4));
  PetscCall(MatFreeSpaceMultGradient(f->A, f->rho, g + 3));
  PetscCall(VecScale(g[1], -4));
  PetscCall(CheckClose(g[4], g[1], 1e-15, "the gradient is scaled with the operator"));
  PetscCall(MatShift(f->A, 1));
  PetscCall(CheckRefused(MatFreeSpaceMultGradient(f->A, f->rho, g), "shifted"));
  PetscCall(MatShift(f->A, -1));
  PetscCall(MatDiagonalScale(f->A, f->rho, NULL));
  PetscCall(CheckRefused(MatFreeSpaceMultGradient(f->A, f->rho, g), "from the left"));
  PetscCall(VecDestroyVecs(6, &g));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A + 2B, where B is another operator on the same DMDA. */
static PetscErrorCode SumOfOperators(void)
{
  PetscFunctionBegin;
  Fixture f;
  Mat B, dense;
  PetscCall(FixtureCreate(&(TestGrid){.dim = 1, .size = {12}, .spacing = {0.3}}, &f));
  PetscCall(MatDuplicate(f.A, MAT_COPY_VALUES, &B));
  PetscCall(MatFreeSpaceMultGradient(f.A, f.rho, &f.phi));
  PetscCall(MatAXPY(f.A, 2, B, DIFFERENT_NONZERO_PATTERN));
  PetscCall(CheckFlags(f.A, PETSC_TRUE, PETSC_TRUE, "of a sum"));
  PetscCall(CheckRefused(MatFreeSpaceMultGradient(f.A, f.rho, &f.phi), "added to"));
  for (int i = 1; i <= 2; i++) {
    PetscCall(DMDASetUniformCoordinates(f.da, 0, i, 0, 0, 0, 0));
    PetscCall(MatMult(B, f.rho, f.exact));
    PetscCall(VecScale(f.exact, 3));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(CheckClose(f.phi, f.exact, 1e-14, "a sum follows the coordinates"));
  }
  PetscCall(MatZeroRows(f.A, 1, (const PetscInt[]){-1}, 1, NULL, NULL));
  PetscCall(CheckRefused(MatZeroRows(f.A, 1, (const PetscInt[]){12}, 1, NULL, NULL), "last row"));
  PetscCall(MatConvert(f.A, MATDENSE, MAT_INITIAL_MATRIX, &dense));
  PetscCall(MatMult(dense, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-14, "converted to a dense matrix"));
  PetscCall(CheckRefused(MatCopy(f.A, B, SAME_NONZERO_PATTERN), "added to it"));
  PetscCall(MatScale(B, 2));
  PetscCall(CheckRefused(MatMult(f.A, f.rho, f.phi), "has changed since"));
  PetscCall(MatDestroy(&dense));
  PetscCall(MatDestroy(&B));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(FixtureCreate(&GRID, &f));
  for (size_t k = PETSC_STATIC_ARRAY_LENGTH(KERNELS); k-- > 0;) {
    PetscCall(FixtureSetKernel(&f, &KERNELS[k]));
    PetscCall(Symmetry(&f, KERNELS[k].name));
    PetscCall(Diagonal(&f, KERNELS[k].name));
  }
  PetscCall(ShellOperations(&f, PETSC_TRUE));
  PetscCall(ShellOperations(&f, PETSC_FALSE));
  PetscCall(ModifiedGradient(&f));
  PetscCall(FixtureDestroy(&f));
  PetscCall(SumOfOperators());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
