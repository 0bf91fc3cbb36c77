/* Seeded random grids, boundaries, bases and confinements. Each is solved on all ranks, with
   threads and several components, and must give what one rank gives for one component at a time.
   -trials and -seed give others, and -large takes grids on which the kernel is split. */
// test: ranks=4 quick -trials 15
// test: ranks=3,6 -trials 15
#include "support/draw.h"

typedef struct {
  TestGrid grid;
  FreeSpaceBoundary boundary[3];
  FreeSpaceBasis basis;
  const char *kernel;
  PetscBool confined;
  PetscInt threads;
} Trial;

static PetscBool large;

static Trial DrawTrial(void)
{
  static const char *const KERNELS[] = {"poisson", "yukawa", "dipolar", "erf", "erfc"};
  Trial t = {.grid = {.dim = 1 + Draw(3), .ranks = {1, 1, 1}}};
  TestGrid *grid = &t.grid;
  if (large) grid->dim = PetscMax(grid->dim, 2);
  grid->dof = 1 + Draw(3);
  for (PetscInt rest = WorldSize(), factor = 2; rest > 1; factor++)
    for (; rest % factor == 0; rest /= factor) grid->ranks[Draw(grid->dim)] *= factor;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt least = large ? (grid->dim == 3 ? 64 : 300) : PetscMax(grid->ranks[a], 2);
    grid->size[a] = least + (Draw(4) ? Draw(large ? least / 2 : 12) : 0);
    grid->spacing[a] = 0.1 * (1 + Draw(3));
    t.boundary[a] = (FreeSpaceBoundary)Draw(2);
  }
  const int kernel = Draw(5);
  t.kernel = KERNELS[kernel];
  t.confined = (PetscBool)(grid->dim < 3 && (kernel == 2 || (kernel < 2 && Draw(2))));
  t.basis = (FreeSpaceBasis)(kernel == 2 || Draw(2) ? 0 : 1 + Draw(2));
  t.threads = 1 + Draw(3);
  return t;
}

static PetscErrorCode CreateOperator(const Trial *t, DM da, PetscInt threads, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(MatCreateFreeSpace(da, A));
  PetscCall(MatFreeSpaceSetPlanner(*A, FREESPACE_PLANNER_ESTIMATE));
  PetscCall(MatFreeSpaceSetSpacing(*A, t->grid.spacing));
  PetscCall(MatFreeSpaceSetKernel(*A, t->kernel));
  if (*t->kernel == 'd') PetscCall(MatFreeSpaceSetDipole(*A, (const PetscReal[]){1, -2, 3}));
  PetscCall(MatFreeSpaceSetBoundary(*A, t->boundary));
  PetscCall(MatFreeSpaceSetBasis(*A, t->basis));
  if (t->confined) PetscCall(MatFreeSpaceSetConfinement(*A, (const PetscReal[]){0.3, 0.5}));
  PetscCall(MatFreeSpaceSetThreads(*A, threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Noise, but a resolved density on large grids, whose split may depend on the ranks. */
static PetscReal Density(const TestGrid *grid, PetscInt node, PetscInt component)
{
  PetscReal square = 0;
  if (!large) return sin(1 + component + 0.7 * node * node);
  for (PetscInt a = 0; a < grid->dim; node /= grid->size[a++])
    square += PetscSqr((node % grid->size[a] - 0.5 * grid->size[a] + component - a) / 3.2);
  return exp(-square / 2);
}

/* The place of one of this rank's nodes in the whole grid. */
static PetscInt WholeIndex(const DMDALocalInfo *own, PetscInt n)
{
  const PetscInt j = own->ys + n / own->xm % own->ym, k = own->zs + n / own->xm / own->ym;
  return (k * own->my + j) * own->mx + own->xs + n % own->xm;
}

static PetscErrorCode Fill(const TestGrid *grid, DM da, PetscInt first_component, Vec rho)
{
  PetscFunctionBegin;
  DMDALocalInfo own;
  PetscScalar *values;
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(VecGetArray(rho, &values));
  for (PetscInt i = 0; i < own.xm * own.ym * own.zm * own.dof; i++)
    values[i] = Density(grid, WholeIndex(&own, i / own.dof), first_component + i % own.dof);
  PetscCall(VecRestoreArray(rho, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(DM da, Vec shared, PetscInt component, Vec whole, PetscReal *gap)
{
  PetscFunctionBegin;
  DMDALocalInfo own;
  const PetscScalar *ours, *theirs;
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(VecGetArrayRead(shared, &ours));
  PetscCall(VecGetArrayRead(whole, &theirs));
  for (PetscInt n = 0; n < own.xm * own.ym * own.zm; n++) {
    const PetscReal off =
        PetscAbsScalar(ours[n * own.dof + component] - theirs[WholeIndex(&own, n)]);
    if (!(off <= *gap) && !isnan(*gap)) *gap = off;
  }
  PetscCall(VecRestoreArrayRead(whole, &theirs));
  PetscCall(VecRestoreArrayRead(shared, &ours));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(const Trial *t)
{
  PetscFunctionBegin;
  const TestGrid *grid = &t->grid;
  const PetscInt *n = grid->size, dim = grid->dim;
  DM da[2];
  Mat A[2];
  Vec rho[2], *out[2];              /* on all ranks and on one: the potential, then the gradient */
  PetscReal gap = 0, size = 1e-100; /* erf can leave nothing of a short period's waves */
  PetscCall(CreateTestDM(grid, &da[0]));
  PetscCall(DMDACreate(PETSC_COMM_SELF, &da[1]));
  PetscCall(DMSetDimension(da[1], dim));
  PetscCall(DMDASetSizes(da[1], n[0], PetscMax(n[1], 1), PetscMax(n[2], 1)));
  PetscCall(DMDASetDof(da[1], 1));
  PetscCall(DMDASetStencilWidth(da[1], 0));
  PetscCall(DMSetUp(da[1]));
  for (int i = 0; i < 2; i++) {
    PetscCall(CreateOperator(t, da[i], i ? 1 : t->threads, &A[i]));
    PetscCall(DMCreateGlobalVector(da[i], &rho[i]));
    PetscCall(VecDuplicateVecs(rho[i], 1 + dim, &out[i]));
  }
  PetscCall(Fill(grid, da[0], 0, rho[0]));
  PetscCall(MatFreeSpaceMultWithGradient(A[0], rho[0], out[0][0], out[0] + 1));
  for (PetscInt c = 0; c < grid->dof; c++) {
    PetscCall(Fill(grid, da[1], c, rho[1]));
    PetscCall(MatMult(A[1], rho[1], out[1][0]));
    PetscCall(MatFreeSpaceMultGradient(A[1], rho[1], out[1] + 1));
    for (PetscInt i = 0; i <= dim; i++) {
      PetscReal norm;
      PetscCall(VecNorm(out[1][i], NORM_INFINITY, &norm));
      PetscCall(Compare(da[0], out[0][i], c, out[1][i], &gap));
      size = PetscMax(size, norm);
    }
  }
  PetscCall(CheckBelow(gap / size, 1e-12, "%s%s, basis %d, %d x %d x %d nodes, periodic %d%d%d",
                       t->confined ? "confined " : "", t->kernel, t->basis, (int)n[0], (int)n[1],
                       (int)n[2], t->boundary[0], t->boundary[1], t->boundary[2]));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecDestroyVecs(1 + dim, &out[i]));
    PetscCall(VecDestroy(&rho[i]));
    PetscCall(MatDestroy(&A[i]));
    PetscCall(DMDestroy(&da[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt trials = 100;
  PetscCall(SeedDraws());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-trials", &trials, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-large", &large));
  for (PetscInt i = 0; i < trials; i++) {
    const Trial trial = DrawTrial();
    PetscCall(Run(&trial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
