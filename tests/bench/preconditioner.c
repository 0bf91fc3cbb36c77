/* The preconditioner beside mg, gamg and hypre, on the problem of PETSc's KSP tutorial ex45: −Δu =
   1 in the unit cube with u = 1 on its boundary, by the seven-point stencil, to a relative residual
   of 1e-8. A time is that of KSPSetUp() and KSPSolve(), the least of some interleaved rounds. It
   leaves out the assembly of the finest matrix, which all share, and includes mg's coarser ones.

   -size 129 nodes a side, -rounds 3. Each solver reads options under its own prefix. */
#include "base/compat.h"

#include <freespace.h>
#include <petscksp.h>

typedef struct {
  const char *prefix;
  PCType type;
  const char *options;
} Solver;

/* The first is ours. Each rival runs with its defaults and with settings that suit this problem. */
static const Solver SOLVERS[] = {
    {"freespace_", PCFREESPACE, ""},
    {"mg_", PCMG, ""},
    {"mg_jacobi_", PCMG,
     "-mg_jacobi_mg_levels_ksp_type richardson -mg_jacobi_mg_levels_ksp_richardson_scale 0.857 "
     "-mg_jacobi_mg_levels_pc_type jacobi"},
    {"mg_sor_", PCMG, "-mg_sor_mg_levels_ksp_type richardson -mg_sor_mg_levels_ksp_max_it 1"},
    {"gamg_", PCGAMG, ""},
#if defined(PETSC_HAVE_HYPRE)
    {"hypre_", PCHYPRE, ""},
    {"hypre_hmis_", PCHYPRE,
     "-hypre_hmis_pc_hypre_boomeramg_coarsen_type HMIS -hypre_hmis_pc_hypre_boomeramg_P_max 4 "
     "-hypre_hmis_pc_hypre_boomeramg_interp_type ext+i -hypre_hmis_pc_hypre_boomeramg_agg_nl 1"},
#endif
};
enum { COUNT = PETSC_STATIC_ARRAY_LENGTH(SOLVERS) };

static PetscBool OnBoundary(const DMDALocalInfo *info, MatStencil n)
{
  const PetscInt last = info->mx - 1;
  return (PetscBool)(n.i % last == 0 || n.j % last == 0 || n.k % last == 0);
}

static MatStencil Node(const DMDALocalInfo *info, PetscInt n)
{
  return (MatStencil){.i = info->xs + n % info->xm,
                      .j = info->ys + n / info->xm % info->ym,
                      .k = info->zs + n / info->xm / info->ym};
}

static PetscErrorCode Assemble(DM da, Mat *A)
{
  PetscFunctionBegin;
  DMDALocalInfo info;
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMCreateMatrix(da, A));
  const PetscReal h = 1.0 / (info.mx - 1);
  const PetscScalar values[7] = {6 * h, -h, -h, -h, -h, -h, -h};
  for (PetscInt n = 0; n < info.xm * info.ym * info.zm; n++) {
    const MatStencil row = Node(&info, n);
    MatStencil columns[7] = {row, row, row, row, row, row, row};
    columns[1].i--, columns[2].i++, columns[3].j--, columns[4].j++, columns[5].k--, columns[6].k++;
    PetscCall(MatSetValuesStencil(*A, 1, &row, OnBoundary(&info, row) ? 1 : 7, columns, values,
                                  INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateRightHandSide(DM da, Vec *b)
{
  PetscFunctionBegin;
  DMDALocalInfo info;
  PetscScalar *values;
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMCreateGlobalVector(da, b));
  PetscCall(VecGetArray(*b, &values));
  const PetscReal h = 1.0 / (info.mx - 1);
  for (PetscInt n = 0; n < info.xm * info.ym * info.zm; n++)
    values[n] = OnBoundary(&info, Node(&info, n)) ? 6 * h : h * h * h;
  PetscCall(VecRestoreArray(*b, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives mg its levels, discretised anew on each grid down to about nine nodes a side. */
static PetscErrorCode SetLevels(PC pc, DM da, PetscInt size)
{
  PetscFunctionBegin;
  PetscInt levels = 1;
  for (PetscInt cells = size - 1; cells % 2 == 0 && cells > 8; cells /= 2) levels++;
  PetscCall(PCMGSetLevels(pc, levels, NULL));
  PetscCall(PetscObjectReference((PetscObject)da));
  for (PetscInt level = levels - 1; level > 0; level--) {
    DM coarse;
    Mat interpolation, A;
    KSP smoother;
    PetscCall(DMCoarsen(da, PETSC_COMM_WORLD, &coarse));
    PetscCall(DMCreateInterpolation(coarse, da, &interpolation, NULL));
    PetscCall(PCMGSetInterpolation(pc, level, interpolation));
    PetscCall(Assemble(coarse, &A));
    PetscCall(PCMGGetSmoother(pc, level - 1, &smoother));
    PetscCall(KSPSetOperators(smoother, A, A));
    PetscCall(MatDestroy(&A));
    PetscCall(MatDestroy(&interpolation));
    PetscCall(DMDestroy(&da));
    da = coarse;
  }
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscLogDouble time, setup;
  PetscInt iterations;
  PetscReal residual;
} Result;

static PetscErrorCode Run(const Solver *solver, DM da, PetscInt size, Mat A, Vec b, Result *result)
{
  PetscFunctionBegin;
  KSP ksp;
  PC pc;
  Vec x, r;
  PetscBool is_mg;
  PetscReal norm;
  PetscCall(MatCreateVecs(A, &x, &r));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOptionsPrefix(ksp, solver->prefix));
  PetscCall(KSPSetOperators(ksp, A, A));
  PetscCall(KSPSetTolerances(ksp, 1e-8, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, solver->type));
  PetscCall(PetscStrcmp(solver->type, PCMG, &is_mg));

  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  const double start = MPI_Wtime();
  if (is_mg) PetscCall(SetLevels(pc, da, size));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSetUp(ksp));
  result->setup = MPI_Wtime() - start;
  PetscCall(KSPSolve(ksp, b, x));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  result->time = MPI_Wtime() - start;

  PetscCall(KSPGetIterationNumber(ksp, &result->iterations));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(VecNorm(r, NORM_2, &result->residual));
  PetscCall(VecNorm(b, NORM_2, &norm));
  result->residual /= norm;
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Print(PetscInt size, const Result best[])
{
  PetscFunctionBegin;
  PetscReal rival = PETSC_MAX_REAL;
  PetscCall(PetscPrintf(
      PETSC_COMM_WORLD, "Poisson's equation on %d^3 nodes\n%-12s %10s %10s %10s %10s %10s\n",
      (int)size, "solver", "iterations", "residual", "set-up/s", "total/s", "ratio"));
  for (int s = 0; s < COUNT; s++) {
    const char *name = SOLVERS[s].prefix;
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-12.*s %10d %10.1e %10.3f %10.3f %10.1f\n",
                          (int)strlen(name) - 1, name, (int)best[s].iterations, best[s].residual,
                          best[s].setup, best[s].time, best[s].time / best[0].time));
    if (s > 0) rival = PetscMin(rival, best[s].time);
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "freespace is %.1f times as fast as the best rival\n",
                        rival / best[0].time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FreeSpaceInitializePackage());
  PetscInt size = 129, rounds = 3;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-size", &size, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));
  for (int s = 0; s < COUNT; s++) PetscCall(PetscOptionsInsertString(NULL, SOLVERS[s].options));

  DM da;
  Mat A;
  Vec b;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, size, size, size, PETSC_DECIDE, PETSC_DECIDE,
                         PETSC_DECIDE, 1, 1, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(Assemble(da, &A));
  PetscCall(CreateRightHandSide(da, &b));

  Result best[COUNT];
  for (PetscInt round = 0; round < PetscMax(rounds, 1); round++) {
    for (int s = 0; s < COUNT; s++) {
      Result result = {0};
      PetscCall(Run(&SOLVERS[s], da, size, A, b, &result));
      if (round == 0 || result.time < best[s].time) best[s] = result;
    }
  }
  PetscCall(Print(size, best));

  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
