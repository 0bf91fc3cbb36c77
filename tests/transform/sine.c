/* The sine transform against its defining sums, on every way to cut the grid.
   A separable symbol acts on a separable field one axis at a time, which keeps the sums cheap. */
// test: ranks=1,2 quick
// test: ranks=3,4,6
#include "transform/sine/sine.h"

#include "support/check.h"
#include "support/reference.h"

enum { TERMS = 2, IN_STRIDE = 2, OUT_STRIDE = 3, UNTOUCHED = 7 };

typedef struct {
  PetscInt dim, size[3];
  FsSineBox box;
} Case;

static const Case CASES[] = {
    {1, {33}, {{32}, {0}}},
    {1, {200}, {{601}, {200}}},
    {2, {19, 12}, {{18, 11}, {0, 0}}},
    {2, {16, 21}, {{16, 21}, {0, 0}}},
    {2, {9, 14}, {{36, 28}, {13, 7}}},
    {3, {3, 3, 3}, {{2, 2, 2}, {0, 0, 0}}},
    {3, {6, 3, 4}, {{5, 2, 3}, {0, 0, 0}}},
    {3, {18, 11, 13}, {{17, 10, 12}, {0, 0, 0}}},
    {3, {12, 20, 7}, {{12, 20, 7}, {0, 0, 0}}},
    {3, {10, 7, 12}, {{20, 21, 24}, {5, 7, 6}}},
    {3, {7, 9, 11}, {{7, 18, 13}, {0, 4, 3}}},
};

static PetscReal Factor(PetscInt axis, PetscInt p)
{
  return 1 + 0.5 * cos(0.9 * p + axis);
}

static PetscReal Profile(PetscInt term, PetscInt axis, PetscInt i)
{
  return sin((0.7 + term) * i * i + axis + 0.3);
}

static void Symbol(const PetscInt mode[3], PetscInt count, PetscReal symbol[], void *context)
{
  const PetscInt last = ((const Case *)context)->dim - 1;
  for (PetscInt i = 0; i < count; i++) {
    symbol[i] = Factor(last, i + 1);
    for (PetscInt a = 0; a < last; a++) symbol[i] *= Factor(a, mode[a]);
  }
}

static PetscReal Mode(PetscInt p, PetscInt j, PetscInt M)
{
  return j % M ? sin(PETSC_PI * (p * j % (2 * M)) / M) : 0;
}

static PetscReal FilteredProfile(const Case *c, PetscInt term, PetscInt axis, PetscInt node)
{
  const PetscInt M = c->box.intervals[axis], offset = c->box.offset[axis];
  long double sum = 0;
  for (PetscInt p = 1; p < M; p++) {
    long double coefficient = 0;
    for (PetscInt i = 0; i < c->size[axis]; i++)
      coefficient += Profile(term, axis, i) * Mode(p, offset + i, M);
    sum += coefficient * Factor(axis, p) * Mode(p, offset + node, M);
  }
  return (PetscReal)(2 * sum / M);
}

/* Boundary nodes hold NaN, which must not be read. */
static void Fill(const Case *c, const FsBox *owned, PetscReal in[], PetscReal expected[])
{
  PetscReal filtered[TERMS][3][200];
  for (PetscInt t = 0; t < TERMS; t++)
    for (PetscInt a = 0; a < c->dim; a++)
      for (PetscInt i = 0; i < owned->count[a]; i++)
        filtered[t][a][i] = FilteredProfile(c, t, a, owned->start[a] + i);
  for (size_t node = 0; node < FsBoxVolume(owned); node++) {
    in[node * IN_STRIDE] = expected[node] = 0;
    for (PetscInt t = 0; t < TERMS; t++) {
      PetscReal value = 1, result = 1;
      for (PetscInt a = 0, rest = (PetscInt)node; a < c->dim; rest /= owned->count[a++]) {
        const PetscInt i = rest % owned->count[a], global = owned->start[a] + i;
        value *= (c->box.offset[a] + global) % c->box.intervals[a] ? Profile(t, a, global) : NAN;
        result *= filtered[t][a][i];
      }
      in[node * IN_STRIDE] += value;
      expected[node] += result;
    }
  }
}

static PetscReal Error(size_t count, const PetscReal result[], PetscInt stride,
                       const PetscReal expected[])
{
  PetscReal error = 0;
  for (size_t node = 0; node < count; node++) {
    const PetscReal off = fabs(result[node * stride] - expected[node]);
    if (isnan(off)) return off;
    error = PetscMax(error, off);
  }
  return error;
}

static PetscErrorCode TestCase(Case c, const PetscInt ranks[3])
{
  PetscFunctionBegin;
  TestGrid layout = {.dim = c.dim, .no_coordinates = PETSC_TRUE};
  for (PetscInt a = 0; a < 3; a++) {
    layout.size[a] = c.size[a];
    layout.ranks[a] = ranks[a];
    if (ranks[a] > (a < c.dim ? c.size[a] : 1)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  DM da;
  FsGrid grid;
  PetscReal *in, *out, *expected;
  PetscCall(CreateTestDM(&layout, &da));
  PetscCall(FsGridReadLayout(da, &grid));
  const size_t count = FsBoxVolume(&grid.owned);
  PetscCall(PetscCalloc3(count * IN_STRIDE, &in, count * OUT_STRIDE, &out, count, &expected));
  char name[64];
  snprintf(name, sizeof(name), "%dx%dx%d on %dx%dx%d", (int)c.size[0], (int)c.size[1],
           (int)c.size[2], (int)ranks[0], (int)ranks[1], (int)ranks[2]);

  for (PetscInt threads = 1; threads <= 3; threads += 2) {
    FsSine *sine;
    Fill(&c, &grid.owned, in, expected);
    for (size_t i = 0; i < count * OUT_STRIDE; i++) out[i] = UNTOUCHED;
    PetscCall(FsSineCreate(&grid, &c.box, (FsTuning){threads, FREESPACE_PLANNER_ESTIMATE}, &sine));
    PetscCall(FsSineApply(sine, Symbol, &c, in, IN_STRIDE, out + 1, OUT_STRIDE));
    PetscCall(CheckBelow(Error(count, out + 1, OUT_STRIDE, expected), 5e-15, "%s", name));
    int kept = 1;
    for (size_t i = 0; i < count * OUT_STRIDE; i++)
      kept &= i % OUT_STRIDE == 1 || out[i] == UNTOUCHED;
    PetscCall(CheckTrue(kept, "%s leaves the other fields alone", name));

    PetscCall(FsSineStoreSymbol(sine, Symbol, &c));
    PetscCall(FsSineApply(sine, NULL, NULL, in, IN_STRIDE, in, IN_STRIDE));
    PetscCall(CheckBelow(Error(count, in, IN_STRIDE, expected), 5e-15, "%s in place", name));
    PetscCall(FsSineDestroy(&sine));
  }
  PetscCall(PetscFree3(in, out, expected));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  PetscFunctionBegin;
  DM da;
  FsGrid grid;
  FsSine *sine;
  PetscCall(
      CreateTestDM(&(TestGrid){.dim = 3, .size = {8, 8, 8}, .no_coordinates = PETSC_TRUE}, &da));
  PetscCall(FsGridReadLayout(da, &grid));
  const FsSineBox small = {{8, 6, 8}, {0}}, huge = {{1 << 20, 1 << 20, 8}, {0}};
  PetscCall(CheckRefused(FsSineCreate(&grid, &small, FS_DEFAULT_TUNING, &sine), "cannot hold"));
  PetscCall(CheckRefused(FsSineCreate(&grid, &huge, FS_DEFAULT_TUNING, &sine), "memory"));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscMPIInt size;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(CASES); i++)
    for (PetscInt x = 1; x <= size; x++)
      for (PetscInt y = 1; x * y <= size; y++)
        if (size % (x * y) == 0) PetscCall(TestCase(CASES[i], (PetscInt[]){x, y, size / (x * y)}));
  PetscCall(TestRefusals());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
