/* The engine on every kind of lattice: a multiplier e^(−ik·s) must shift the field by s. */
// test: ranks=1,4 quick
#include "support/fixture.h"
#include "transform/convolve/convolution.h"

static const PetscInt SHIFT[3] = {2, 1, 3};

static void Shift(const FsLine *line, void *context)
{
  const FsGrid *grid = context;
  const PetscInt last = PetscClipInterval(grid->dim - 1, 0, 2);
  for (PetscInt i = 0; i < line->count; i++) {
    PetscReal phase = line->line_k[i] * SHIFT[last] * grid->spacing[last],
              *z = line->values + 2 * i;
    for (PetscInt a = 0; a < last; a++) phase += line->k[a] * SHIFT[a] * grid->spacing[a];
    const PetscReal re = z[0] * cos(phase) + z[1] * sin(phase);
    z[1] = z[1] * cos(phase) - z[0] * sin(phase);
    z[0] = re;
  }
}

/* The zero-padded field, continued periodically, or antiperiodically on a midpoint lattice. */
static PetscReal Field(const FsGrid *grid, const FsLattice *lattice, size_t node, PetscInt part,
                       int shifted)
{
  PetscReal sign = 1, argument = part;
  for (PetscInt a = 0; a < PetscMin(grid->dim, 3); a++) {
    PetscInt j =
        grid->owned.start[a] + (PetscInt)(node % grid->owned.count[a]) - shifted * SHIFT[a];
    node /= grid->owned.count[a];
    if (j < 0 && lattice->midpoint) sign = -sign;
    if (j < 0) j += lattice->period[a];
    if (j >= grid->size[a]) return 0;
    argument += (1.7 + a) * j * j;
  }
  return sign * cos(argument);
}

static PetscErrorCode CheckShift(FsGrid *grid, const FsLattice *lattice, FsFieldKind kind)
{
  PetscFunctionBegin;
  const PetscInt width = kind == FS_FIELD_REAL ? 1 : 2, stride = width + lattice->midpoint;
  const size_t nodes = FsBoxVolume(&grid->owned);
  FsFourier *fourier;
  PetscReal *values, error = 0;
  PetscCall(PetscCalloc1(nodes * stride, &values));
  for (size_t node = 0; node < nodes; node++)
    for (PetscInt w = 0; w < width; w++)
      values[node * stride + w] = Field(grid, lattice, node, w, 0);
  PetscCall(
      FsFourierCreate(grid, lattice, kind, (FsTuning){2, FREESPACE_PLANNER_ESTIMATE}, &fourier));
  PetscCall(FsFourierApply(fourier, Shift, grid, values, stride, values, stride));
  for (size_t node = 0; node < nodes; node++)
    for (PetscInt w = 0; w < stride; w++)
      error +=
          PetscSqr(values[node * stride + w] - (w < width ? Field(grid, lattice, node, w, 1) : 0));
  PetscCall(CheckBelow(sqrt(error / nodes), 1e-14, "%dD, period %d of %d, midpoint %d, width %d",
                       (int)grid->dim, (int)lattice->period[0], (int)grid->size[0],
                       lattice->midpoint, (int)width));
  PetscCall(FsFourierDestroy(&fourier));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lattices(const TestGrid *layout)
{
  PetscFunctionBegin;
  DM da;
  FsGrid grid;
  PetscCall(CreateTestDM(layout, &da));
  PetscCall(FsGridRead(da, NULL, &grid));
  const PetscInt times[] = {1, 1, 2, 2}, plus[] = {0, 1, 0, 6};
  for (int variant = 0; variant < 16; variant++) {
    FsLattice lattice = {.midpoint = (PetscBool)(variant / 4 % 2)};
    for (int a = 0; a < 3; a++)
      lattice.period[a] = times[variant % 4] * grid.size[a] + plus[variant % 4];
    PetscCall(CheckShift(&grid, &lattice, variant < 8 ? FS_FIELD_REAL : FS_FIELD_COMPLEX));
  }
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the description of these grids is needed to refuse them. */
static PetscErrorCode Limits(void)
{
  PetscFunctionBegin;
  FsFourier *fourier = NULL;
  const FsGrid cube = {.comm = PETSC_COMM_WORLD,
                       .dim = 3,
                       .size = {60000, 60000, 60000},
                       .owned.count = {60000, 60000, 60000},
                       .ranks = {1, 1, 1}};
  const FsGrid line = {
      .comm = PETSC_COMM_WORLD, .dim = 1, .size = {1200000000, 1, 1}, .spacing = {1}};
  const FsLattice padded[] = {FsPaddedLattice(&cube, INFINITY), FsPaddedLattice(&line, INFINITY)};
  PetscCall(
      CheckRefused(FsFourierCreate(&cube, &padded[0], FS_FIELD_REAL, FS_DEFAULT_TUNING, &fourier),
                   "GiB of memory"));
  PetscCall(
      CheckRefused(FsFourierCreate(&line, &padded[1], FS_FIELD_REAL, FS_DEFAULT_TUNING, &fourier),
                   "longer than the limit"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  for (PetscInt dim = 1; dim <= 3; dim++)
    PetscCall(Lattices(&(TestGrid){.dim = dim,
                                   .size = {14, 9, 11},
                                   .spacing = {0.3, 0.5, 2},
                                   .ranks = {WorldSize() == 4 ? 2 : 1}}));
  /* Planes large enough to travel in several groups. */
  if (WorldSize() > 1)
    PetscCall(Lattices(&(TestGrid){.dim = 2, .size = {33, 9001}, .spacing = {1, 1}}));
  PetscCall(Limits());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
