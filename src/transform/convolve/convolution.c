/* Only |k| is stored, on the rank that works on it. A bundle of columns has a table with a vector
   for each mode of the last axis, and shares it with the bundle before if their modes agree. */
#include "transform/convolve/convolution.h"

#include "base/memory.h"

#include <string.h>

struct FsConvolution {
  FsGrid grid;
  FsLattice lattice;
  FsFourier *fourier;
  PetscInt bundles, modes; /* this rank's, and those of the last axis */
  size_t lanes;
  const FsAxis *axis;  /* the last */
  size_t *table_start; /* [bundle] */
  PetscBool *vanishes; /* [bundle]: its table is zero */
  PetscReal *tables;
  const FsFactor *factor; /* of the product in progress */
};

FsLattice FsPaddedLattice(const FsGrid *grid, PetscReal range)
{
  enum { LEAST_PADDING = 16 };
  FsLattice lattice = {.period = {1, 1, 1}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt size = PetscMin(grid->size[a], FS_LONGEST_PERIOD / 2 + 1);
    const PetscReal needed = size + PetscMax(ceil(range / grid->spacing[a]), LEAST_PADDING);
    lattice.period[a] = 2 * FsFastLength(size);
    if (needed < 1.5 * size) lattice.period[a] = FsFastLength((PetscInt)needed);
    if (grid->wraps[a]) lattice.period[a] = grid->size[a];
  }
  return lattice;
}

PetscReal FsModeWavenumber(const FsGrid *grid, const FsLattice *lattice, PetscInt axis,
                           PetscInt mode)
{
  return 2 * PETSC_PI * (mode + 0.5 * lattice->midpoint) /
         (lattice->period[axis] * grid->spacing[axis]);
}

static PetscInt Modes(const FsLattice *lattice, PetscInt axis)
{
  return FsModeCount(lattice->period[axis], lattice->midpoint);
}

void FsSampleRadial(const FsGrid *grid, const FsLattice *lattice, const PetscInt mode[3],
                    FsRadialFn *function, const void *context, PetscReal values[])
{
  const PetscInt last = grid->dim - 1, modes = Modes(lattice, last);
  const PetscReal lowest = FsModeWavenumber(grid, lattice, last, 0);
  const PetscReal step = 2 * PETSC_PI / (lattice->period[last] * grid->spacing[last]);
  PetscReal across = 0;
  for (PetscInt a = 0; a < PetscMin(last, 2); a++)
    across += PetscSqr(FsModeWavenumber(grid, lattice, a, mode[a]));
  for (PetscInt m = 0; m < modes; m++) values[m] = across + PetscSqr(lowest + m * step);
  function(context, (size_t)modes, values);
}

static double TableBytes(const FsGrid *grid, const FsLattice *lattice)
{
  const FsDecomposition d = FsFourierDecompose(grid, lattice, FS_FIELD_REAL);
  const double tables =
      grid->dim == 3 ? 0.5 * d.own_bundles.count * (1 + 2.0 / d.bundles) : d.own_bundles.count;
  return sizeof(PetscReal) * tables * (double)d.instructions->lanes * Modes(lattice, grid->dim - 1);
}

double FsConvolutionBytes(const FsGrid *grid, const FsLattice *lattice, FsTuning tuning)
{
  return TableBytes(grid, lattice) + FsFourierBytes(grid, lattice, FS_FIELD_REAL, tuning);
}

/* Makes everything but the large arrays. */
static PetscErrorCode Plan(const FsGrid *grid, const FsLattice *lattice, FsTuning tuning,
                           FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(FsFourierCheckSize(grid, lattice, FS_FIELD_REAL, tuning, 0));
  PetscCall(FsCheckMemory(grid->comm, FsConvolutionBytes(grid, lattice, tuning), "The transform"));
  PetscCall(PetscNew(convolution));
  FsConvolution *c = *convolution;
  *c = (FsConvolution){.grid = *grid, .lattice = *lattice, .modes = Modes(lattice, grid->dim - 1)};
  PetscCall(FsFourierPlan(grid, lattice, FS_FIELD_REAL, tuning, &c->fourier));
  c->bundles = FsConvolutionDecomposition(c)->own_bundles.count;
  c->lanes = FsConvolutionDecomposition(c)->instructions->lanes;

  PetscCall(PetscCalloc2(c->bundles + 1, &c->table_start, c->bundles, &c->vanishes));
  FsBundle before = {0};
  size_t end = 0;
  for (PetscInt b = 0; b < c->bundles; b++) {
    const FsBundle bundle = FsFourierBundle(c->fourier, b);
    const int shares =
        bundle.columns == before.columns && !memcmp(bundle.mode, before.mode, sizeof(bundle.mode));
    if (!shares) end += c->lanes * (size_t)c->modes;
    c->table_start[b] = end - c->lanes * (size_t)c->modes;
    c->axis = bundle.axis;
    before = bundle;
  }
  c->table_start[c->bundles] = end;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the tables to a spectrum, or multiplies them by it. */
static PetscErrorCode Tabulate(FsConvolution *c, FsSpectrumFn *fill, const void *context,
                               PetscBool multiply)
{
  PetscFunctionBegin;
  PetscReal *values;
  if (!multiply) PetscCall(FsAllocate(c->table_start[c->bundles], &c->tables));
  PetscCall(PetscMalloc1(c->bundles ? c->modes : 0, &values));
  for (PetscInt b = 0; b < c->bundles; b++) {
    if (b && c->table_start[b] == c->table_start[b - 1]) {
      c->vanishes[b] = c->vanishes[b - 1];
      continue;
    }
    int zero = 1;
    const FsBundle bundle = FsFourierBundle(c->fourier, b);
    for (PetscInt lane = 0; lane < bundle.columns; lane++) {
      PetscReal *stored = c->tables + c->table_start[b] + lane;
      fill(context, (const PetscInt[3]){bundle.mode[0][lane], bundle.mode[1][lane], 0}, values);
      for (PetscInt m = 0; m < c->modes; m++, stored += c->lanes) {
        *stored = multiply ? *stored * values[m] : values[m];
        zero &= *stored == 0;
      }
    }
    c->vanishes[b] = (PetscBool)zero;
  }
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionFromSpectrum(const FsGrid *grid, const FsLattice *lattice,
                                         FsSpectrumFn *fill, const void *context, FsTuning tuning,
                                         FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(Plan(grid, lattice, tuning, convolution));
  PetscCall(Tabulate(*convolution, fill, context, PETSC_FALSE));
  PetscCall(FsFourierReserve((*convolution)->fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FsGrid *grid;
  const FsLattice *lattice;
  FsRadialFn *function;
  const void *context;
} Symbol;

static void SampleSymbol(const void *context, const PetscInt mode[3], PetscReal values[])
{
  const Symbol *symbol = context;
  FsSampleRadial(symbol->grid, symbol->lattice, mode, symbol->function, symbol->context, values);
}

PetscErrorCode FsConvolutionFromSymbol(const FsGrid *grid, const FsLattice *lattice,
                                       FsRadialFn *symbol, const void *context, FsTuning tuning,
                                       FsConvolution **convolution)
{
  return FsConvolutionFromSpectrum(grid, lattice, SampleSymbol,
                                   &(Symbol){grid, lattice, symbol, context}, tuning, convolution);
}

/* A box of modes with the grid's axes in reverse order, as FsTensorSpectrum() fills it. */
typedef struct {
  PetscInt last;
  FsBox box;
  PetscReal *values;
} Slab;

static void CopyFromSlab(const void *context, const PetscInt mode[3], PetscReal values[])
{
  const Slab *slab = context;
  const PetscInt node[3] = {0, slab->last == 2 ? mode[1] : mode[0], slab->last == 2 ? mode[0] : 0};
  memcpy(values, slab->values + FsBoxOffset(&slab->box, node),
         (size_t)slab->box.count[0] * sizeof(PetscReal));
}

PetscErrorCode FsConvolutionFromTensor(const FsGrid *grid, const FsLattice *lattice,
                                       const FsTensor *tensor, FsTuning tuning,
                                       FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(Plan(grid, lattice, tuning, convolution));
  FsConvolution *c = *convolution;
  /* The slab has every k_x that this rank's bundles have, in rising order. */
  Slab slab = {.last = grid->dim - 1, .box.count = {1, 1, 1}};
  const PetscInt cut = PetscMax(slab.last, 1);
  for (PetscInt a = 0; a <= slab.last; a++) slab.box.count[slab.last - a] = Modes(lattice, a);
  slab.box.count[cut] = 0;
  if (c->bundles) {
    const FsBundle final = FsFourierBundle(c->fourier, c->bundles - 1);
    slab.box.start[cut] = FsFourierBundle(c->fourier, 0).mode[0][0];
    slab.box.count[cut] = final.mode[0][final.columns - 1] + 1 - slab.box.start[cut];
  }
  FsTensor planned = *tensor;
  planned.planner = tuning.planner;
  PetscCall(FsTensorSpectrum(grid, lattice, &planned, &slab.box, &slab.values));
  PetscCall(Tabulate(c, CopyFromSlab, &slab, PETSC_FALSE));
  PetscCall(FsFree(&slab.values));
  PetscCall(FsFourierReserve(c->fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionScale(FsConvolution *convolution, FsSpectrumFn *factors,
                                  const void *context)
{
  return Tabulate(convolution, factors, context, PETSC_TRUE);
}

const FsDecomposition *FsConvolutionDecomposition(const FsConvolution *convolution)
{
  return FsFourierDecomposition(convolution->fourier);
}

PetscErrorCode FsConvolutionDestroy(FsConvolution **convolution)
{
  PetscFunctionBegin;
  if (!*convolution) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFourierDestroy(&(*convolution)->fourier));
  PetscCall(FsFree(&(*convolution)->tables));
  PetscCall(PetscFree2((*convolution)->table_start, (*convolution)->vanishes));
  PetscCall(PetscFree(*convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along a column, the quadratic form is c0 + c1 k + c2 k². */
static void SetForm(const FsConvolution *c, PetscInt index, FsStoredMultiplier *m)
{
  const FsBundle bundle = FsFourierBundle(c->fourier, index);
  const FsFactor *factor = c->factor;
  const PetscInt last = c->grid.dim - 1;
  const PetscReal *a = factor->a, *b = factor->b;
  m->k = bundle.axis->k;
  m->odd = bundle.axis->odd;
  m->constant = factor->constant;
  m->c2 = a[last] * b[last] + factor->isotropic;
  for (size_t lane = 0; lane < c->lanes; lane++) {
    m->c0[lane] = (a[0] * b[1] + a[1] * b[0]) * bundle.odd[0][lane] * bundle.odd[1][lane];
    m->c1[lane] = 0;
    for (PetscInt i = 0; i < PetscMin(last, 2); i++) {
      m->c0[lane] += (a[i] * b[i] + factor->isotropic) * PetscSqr(bundle.k[i][lane]);
      m->c1[lane] += (a[i] * b[last] + a[last] * b[i]) * bundle.odd[i][lane];
    }
  }
}

static FsAhead Multiply(void *context, PetscInt bundle, const FsLastPass *pass,
                        PetscReal spectrum[])
{
  const FsConvolution *c = context;
  const size_t *start = c->table_start + bundle;
  FsStoredMultiplier m; /* not cleared, which is slow beside a short column */
  m.count = (size_t)c->axis->period;
  m.stored = c->tables + *start;
  m.mode = c->axis->mode;
  m.quadratic = c->factor->quadratic;
  if (m.quadratic) SetForm(c, bundle, &m);
  c->axis->instructions->multiply(&m, pass, spectrum);
  if (bundle + 1 == c->bundles) return FS_NOTHING_AHEAD;
  return FsAdjacentAhead(c->axis->instructions, c->tables + start[1], start[1] - start[0]);
}

PetscErrorCode FsConvolutionRun(FsConvolution *convolution, const FsFactor *factor,
                                const FsFourierFields *fields)
{
  const int has_constant = factor->quadratic && factor->constant != 0;
  const FsMultiplier multiplier = {Multiply, convolution,
                                   has_constant ? NULL : convolution->vanishes, factor->centered,
                                   PETSC_TRUE};
  convolution->factor = factor;
  return FsFourierRun(convolution->fourier, &multiplier, fields);
}

PetscErrorCode FsConvolutionApply(FsConvolution *convolution, const FsFactor *factor,
                                  const PetscReal in[], PetscInt in_stride, PetscReal out[],
                                  PetscInt out_stride)
{
  FsFourierFields fields = {.in = in, .in_stride = in_stride, .out_stride = out_stride};
  fields.out[factor->derivative == FS_NO_DERIVATIVE ? FS_VALUE : factor->derivative] = out;
  return FsConvolutionRun(convolution, factor, &fields);
}

/* The mean of the multiplier, in which the terms that are odd on some axis cancel. A column with
   0 < k_x < π/h stands for its opposite too. */
PetscErrorCode FsConvolutionDiagonal(const FsConvolution *convolution, const FsFactor *factor,
                                     PetscReal *diagonal)
{
  PetscFunctionBegin;
  const FsConvolution *c = convolution;
  const PetscInt last = c->grid.dim - 1, *period = c->lattice.period;
  const PetscReal along = factor->a[last] * factor->b[last] + factor->isotropic;
  long double sum = 0;
  for (PetscInt b = 0; b < c->bundles; b++) {
    const FsBundle bundle = FsFourierBundle(c->fourier, b);
    const PetscReal *table = c->tables + c->table_start[b];
    for (PetscInt lane = 0; lane < bundle.columns; lane++) {
      const PetscReal weight = bundle.odd[0][lane] != 0 ? 2 : 1;
      PetscReal across = 0;
      for (PetscInt a = 0; a < PetscMin(last, 2); a++)
        across += (factor->a[a] * factor->b[a] + factor->isotropic) * PetscSqr(bundle.k[a][lane]);
      for (PetscInt i = 0; i < period[last]; i++)
        sum += weight * table[(size_t)c->axis->mode[i] * c->lanes + (size_t)lane] *
               (factor->quadratic ? across + along * PetscSqr(c->axis->k[i]) : 1);
    }
  }
  for (PetscInt a = 0; a <= last; a++) sum /= period[a];
  *diagonal = (PetscReal)sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, diagonal, 1, MPIU_REAL, MPI_SUM, c->grid.comm));
  if (factor->quadratic) *diagonal += factor->constant;
  PetscFunctionReturn(PETSC_SUCCESS);
}
