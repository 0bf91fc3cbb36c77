/* The folded method on grids large enough for it to split the kernel into a near and a far part. */
// test: ranks=1,3 quick
// test: ranks=1,4 -kernels
// test: ranks=6 -solid
// test: ranks=1,4 -geometries
// test: ranks=36 -crowded
#include "support/fixture.h"

static const TestKernel POISSON = {.name = "poisson"}, BIHARMONIC = {.name = "biharmonic"};
static const TestKernel DIPOLAR = {.name = "dipolar", .dipole = {1, 2, 3}, .dipole2 = {-1, 0, 2}};

/* The potential of a unit impulse on node `from`, at node `to`. */
static PetscErrorCode Entry(Fixture *f, const PetscInt from[3], const PetscInt to[3],
                            PetscReal *entry)
{
  PetscFunctionBegin;
  AO ordering;
  const PetscInt *n = f->grid.size;
  PetscInt nodes[] = {from[0] + n[0] * (from[1] + n[1] * from[2]),
                      to[0] + n[0] * (to[1] + n[1] * to[2])};
  PetscCall(DMDAGetAO(f->da, &ordering));
  PetscCall(AOApplicationToPetsc(ordering, 2, nodes));
  Vec impulses[] = {f->rho, f->exact};
  for (int i = 0; i < 2; i++) {
    PetscCall(VecZeroEntries(impulses[i]));
    PetscCall(VecSetValue(impulses[i], nodes[i], 1, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(impulses[i]));
    PetscCall(VecAssemblyEnd(impulses[i]));
  }
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(VecDotRealPart(f->phi, f->exact, entry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An entry depends on the nodes' difference alone, wherever they lie among the coarse nodes. */
static PetscErrorCode CheckEntries(Fixture *f, const char name[])
{
  PetscFunctionBegin;
  const PetscInt *n = f->grid.size, depth = f->grid.dim == 3;
  const PetscInt corner[3] = {0, 0, 0}, inside[3] = {37, 52, 11 * depth};
  const PetscInt last[3] = {n[0] - 1, n[1] - 1, depth * (n[2] - 1)};
  const PetscInt rest[3] = {last[0] - inside[0], last[1] - inside[1], last[2] - inside[2]};
  PetscReal T[5], diagonal, largest;
  PetscCall(MatGetDiagonal(f->A, f->phi));
  PetscCall(VecMax(f->phi, NULL, &diagonal));
  PetscCall(Entry(f, inside, inside, &T[0]));
  PetscCall(Entry(f, last, last, &T[1]));
  PetscCall(Entry(f, inside, last, &T[2]));
  PetscCall(Entry(f, last, inside, &T[3]));
  PetscCall(Entry(f, corner, rest, &T[4]));
  PetscCall(VecNorm(f->phi, NORM_INFINITY, &largest));
  PetscCall(CheckBelow((fabs(T[0] - diagonal) + fabs(T[1] - diagonal)) / largest, 1e-14,
                       "%s: the diagonal", name));
  PetscCall(CheckBelow(fabs(T[2] - T[3]) / largest, 1e-14, "%s: symmetry", name));
  PetscCall(CheckBelow(fabs(T[2] - T[4]) / largest, 1e-14, "%s: translation", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The narrowest Gaussians that the grid resolves, as near to opposite corners as the box allows. */
static PetscErrorCode PutInCorners(Fixture *f)
{
  PetscFunctionBegin;
  Gaussian pair[2] = {{.amplitude = 1}, {.amplitude = -0.7}};
  for (int g = 0; g < 2; g++) {
    for (PetscInt a = 0; a < f->grid.dim; a++) {
      const PetscReal h = f->grid.spacing[a];
      pair[g].width[a] = 2.76 * h;
      pair[g].center[a] =
          f->grid.center[a] + h * ((g ? -1 : 1) * (0.5 * f->grid.size[a] - 24) - 0.5);
    }
  }
  PetscCall(FixtureSetDensity(f, 2, pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Kernels(void)
{
  PetscFunctionBegin;
  const PetscReal screenings[] = {1e-12, 0.02, 0.4, 1};
  Fixture f;
  PetscCall(FixtureCreate(
      &(TestGrid){.dim = 2, .size = {256, 251}, .spacing = {0.25, 0.3}, .center = {-3, 100}}, &f));
  PetscCall(CheckPotential(&f, &BIHARMONIC, 1e-13, "split"));
  PetscCall(CheckGradient(&f, &BIHARMONIC, 1e-12, "split"));
  PetscCall(CheckSplit(&f, 1));
  PetscCall(PutInCorners(&f));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(screenings); i++) {
    const TestKernel yukawa = {.name = "yukawa", .screening = screenings[i]};
    PetscCall(CheckPotential(&f, &yukawa, 1e-13, "in the corners"));
    PetscCall(CheckSplit(&f, screenings[i] < 1)); /* the last has a near part alone */
  }
  PetscCall(CheckPotential(&f, &POISSON, 1e-13, "in the corners"));
  PetscCall(CheckGradient(&f, &POISSON, 1e-12, "in the corners"));
  PetscCall(CheckEntries(&f, "2D poisson"));

  PetscCall(PutInCorners(&f));
  PetscCall(MatFreeSpaceSetOrder(f.A, 0));
  PetscCall(CheckPotential(&f, &POISSON, 1e-13, "with the user's order"));
  PetscCall(CheckSplit(&f, 0));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Confined dipoles have no closed form, but a grid that is too small to split holds the same
   density, and so the potential's peak. */
static PetscErrorCode Confined(void)
{
  PetscFunctionBegin;
  PetscReal peak[2];
  for (int split = 0; split < 2; split++) {
    Fixture f;
    const PetscInt size = split ? 400 : 64;
    PetscCall(
        FixtureCreate(&(TestGrid){.dim = 2, .size = {size, size}, .spacing = {0.25, 0.25}}, &f));
    PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {0.8, 0.7}}));
    PetscCall(FixtureSetKernel(&f, &DIPOLAR));
    PetscCall(MatFreeSpaceSetConfinement(f.A, (const PetscReal[]){0.7}));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(VecNorm(f.phi, NORM_INFINITY, &peak[split]));
    PetscCall(CheckSplit(&f, split));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(CheckBelow(fabs(peak[1] / peak[0] - 1), 1e-13, "confined dipoles"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Kernels without a pole, periodic axes, and an axis too coarse for the far part's grid. */
static PetscErrorCode Geometries(void)
{
  PetscFunctionBegin;
  static const struct {
    TestGrid grid;
    TestKernel kernel;
  } cases[] = {
      {{.dim = 2, .size = {400, 371}, .spacing = {0.25, 0.3}}, {.name = "coulomb"}},
      {{.dim = 2, .size = {400, 371}, .spacing = {0.25, 0.3}}, {.name = "riesz", .exponent = 0.3}},
      {{.dim = 2, .size = {400, 371}, .spacing = {0.25, 0.3}}, {.name = "erf", .screening = 1}},
      {{.dim = 2, .size = {1101, 144}, .spacing = {0.25, 0.2}, .wraps = {0, 1}},
       {.name = "poisson"}},
      {{.dim = 2, .size = {600, 56}, .spacing = {1e-6, 0.1}}, {.name = "poisson"}}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Fixture f;
    TestGrid grid = cases[i].grid;
    grid.ranks[1] = PetscMin(WorldSize(), 2);
    PetscCall(FixtureCreate(&grid, &f));
    const FreeSpaceBoundary strip[] = {FREESPACE_BOUNDARY_FREE, FREESPACE_BOUNDARY_PERIODIC};
    PetscCall(grid.wraps[1] ? MatFreeSpaceSetBoundary(f.A, strip) : PutInCorners(&f));
    PetscCall(CheckPotential(&f, &cases[i].kernel, 1e-13, "split"));
    if (i % 3 == 0) PetscCall(CheckGradient(&f, &cases[i].kernel, 1e-12, "split"));
    PetscCall(CheckSplit(&f, 1));
    if (i % 3 == 0) PetscCall(CheckEntries(&f, cases[i].kernel.name));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(Confined());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each axis in turn is cut into one wide box and boxes of one node. */
static PetscErrorCode Layouts(void)
{
  PetscFunctionBegin;
  const PetscInt ranks = WorldSize();
  for (int axis = 0; axis < 2; axis++) {
    Fixture f;
    PetscInt ranges[4];
    TestGrid grid = {
        .dim = 2, .size = {277, 250}, .spacing = {0.2, 0.25}, .dof = 2, .ranks = {1, 1}};
    for (PetscInt r = 0; r < ranks; r++)
      ranges[r] = r == ranks / 2 ? grid.size[axis] - ranks + 1 : 1;
    grid.ranks[axis] = ranks;
    grid.ownership[axis] = ranges;
    PetscCall(FixtureCreate(&grid, &f));
    PetscCall(MatFreeSpaceSetThreads(f.A, 1 + axis));
    PetscCall(VecSet(f.exact, NAN));
    PetscCall(MatMult(f.A, f.exact, f.phi));
    PetscCall(CheckPotential(&f, &POISSON, 1e-13, "uneven ownership, dof 2"));
    PetscCall(CheckSplit(&f, 1));
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solid(void)
{
  PetscFunctionBegin;
  Fixture f;
  long allocations;
  PetscCall(FixtureCreate(
      &(TestGrid){.dim = 3, .size = {128, 113, 96}, .spacing = {0.25, 0.24, 0.25}}, &f));
  PetscCall(PutInCorners(&f));
  PetscCall(CheckPotential(&f, &(TestKernel){.name = "yukawa", .screening = 0.3}, 1e-13, "split"));
  PetscCall(CheckPotential(&f, &DIPOLAR, 1e-12, "split"));
  PetscCall(CheckSplit(&f, 1));
  PetscCall(CheckEntries(&f, "dipolar"));
  PetscCall(FixtureSetKernel(&f, &POISSON));
  PetscCall(CountAllocations(&f, 2, &allocations));
  PetscCall(CheckTrue(allocations == 0, "products make %ld allocations", allocations));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* There are more ranks than coarse lines. */
static PetscErrorCode Crowded(void)
{
  PetscFunctionBegin;
  Fixture f;
  const TestGrid grid = {.dim = 2, .size = {1200, 64}, .spacing = {0.25, 0.25}, .ranks = {12, 3}};
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(CheckPotential(&f, &POISSON, 1e-13, "crowded"));
  PetscCall(CheckSplit(&f, 1));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscBool kernels, solid, crowded, geometries;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-geometries", &geometries));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-kernels", &kernels));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-solid", &solid));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-crowded", &crowded));
  if (geometries) PetscCall(Geometries());
  else PetscCall(kernels ? Kernels() : solid ? Solid() : crowded ? Crowded() : Layouts());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
