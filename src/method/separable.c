/* With Û = Σ w exp(−tk²) over the terms of weight.h, the spectrum is Σ w Π g_a(mode_a, t), where
   g_a is the spectrum of diffusion for the time t along the axis a. Each axis's g is tabulated for
   every term, and a line of the spectrum is a combination of the last axis's tables. */
#include "method/separable.h"

#include "base/memory.h"
#include "base/simd.h"

/* One term's factor on one axis. It is zero from the mode `count` on. */
typedef struct {
  PetscInt count;
  PetscReal *values;
} Factor;

typedef struct {
  PetscInt dim, modes; /* the second on the last axis */
  FsDiffuseFn *diffuse;
  FsTimes times;
  FsHeatTerms terms;
  PetscReal *zero, *excess; /* [term]: the product of the modes 0, and the sum of ln(1 + excess) */
  PetscReal mean;           /* the spectrum at k = 0 */
  Factor *factors[3];       /* [term]; in 1D, there is only the weighted sum of all terms' */
} Sum;

static FsHeatRange Range(const FsDiffusion axes[], PetscInt dim)
{
  FsHeatRange range = {.shortest = INFINITY};
  PetscReal diagonal = 0;
  for (PetscInt a = 0; a < dim; a++) {
    const PetscReal h = axes[a].spacing, length = axes[a].period * h;
    range.shortest = PetscMin(range.shortest, FsDiffusionShortest(&axes[a]));
    range.longest = PetscMax(range.longest, axes[a].periodic ? 1.2 * length * length : 64 * h * h);
    if (axes[a].periodic) range.periodic_axes++;
    else diagonal = hypot(diagonal, 0.5 * length);
  }
  range.free_axes = dim - range.periodic_axes;
  range.longest = PetscMax(range.longest, diagonal * diagonal);
  return range;
}

FS_VECTORISED static void AddMultiple(size_t count, PetscReal factor, const PetscReal x[],
                                      PetscReal y[])
{
  size_t i = 0;
  for (; i + 4 <= count; i += 4) QUAD(y + i) += factor * QUAD(x + i);
  for (; i < count; i++) y[i] += factor * x[i];
}

static PetscInt Diffuse(FsDiffusion *axis, PetscInt term, Sum *sum)
{
  axis->excess = NAN;
  const PetscReal time = sum->terms.time[term], from = sum->times.from;
  const PetscInt count = sum->diffuse(axis, PetscMax(time - from, 0));
  sum->zero[term] *= axis->spectrum[0];
  if (!axis->periodic && term > sum->terms.first_long)
    sum->excess[term] += log1p(axis->excess) - 0.5 * log1p(-from / time);
  return count;
}

/* Where the excess is known, the long terms' common limit is taken out before they are added. */
static PetscReal Mean(const Sum *sum)
{
  const FsHeatTerms *terms = &sum->terms;
  const PetscInt first = terms->first_long;
  const int split = first < terms->count && !isnan(sum->excess[terms->count - 1]);
  long double mean = split ? terms->limit * sum->zero[first] : 0;
  for (PetscInt q = 0; q < terms->count; q++)
    mean += terms->weight[q] * sum->zero[q] * (split && q >= first ? -expm1(-sum->excess[q]) : 1);
  return terms->singular ? 0 : (PetscReal)mean;
}

/* A line has as many modes as a field has nodes, so in 1D no term's table is kept. */
static PetscErrorCode SumOnLine(FsDiffusion *axis, Sum *sum)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(&sum->factors[0]));
  Factor *total = sum->factors[0];
  total->count = sum->modes;
  PetscCall(PetscCalloc1(sum->modes, &total->values));
  for (PetscInt q = 0; q < sum->terms.count; q++) {
    const PetscInt count = Diffuse(axis, q, sum);
    AddMultiple((size_t)count, sum->terms.weight[q], axis->spectrum, total->values);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tabulate(FsDiffusion *axis, Sum *sum, Factor **factors)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc1(sum->terms.count, factors));
  for (PetscInt q = 0; q < sum->terms.count; q++) {
    Factor *factor = &(*factors)[q];
    factor->count = Diffuse(axis, q, sum);
    PetscCall(PetscMalloc1(factor->count, &factor->values));
    PetscCall(PetscArraycpy(factor->values, axis->spectrum, factor->count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillLine(const void *context, const PetscInt mode[3], PetscReal values[])
{
  const Sum *sum = context;
  const PetscInt last = sum->dim - 1;
  for (PetscInt m = 0; m < sum->modes; m++) values[m] = 0;
  for (PetscInt q = 0; q < sum->terms.count; q++) {
    PetscReal weight = sum->terms.weight[q];
    for (PetscInt a = 0; a < last; a++) {
      const Factor *across = &sum->factors[a][q];
      weight = mode[a] < across->count ? weight * across->values[mode[a]] : 0;
    }
    const Factor *along = &sum->factors[last][q];
    if (weight != 0) AddMultiple((size_t)along->count, weight, along->values, values);
  }
  if ((last < 1 || !mode[0]) && (last < 2 || !mode[1])) values[0] = sum->mean;
}

static void DropOtherTimes(FsTimes times, FsHeatTerms *terms)
{
  if (isfinite(times.until)) {
    terms->count = terms->first_long;
    terms->singular = PETSC_FALSE;
  }
  for (PetscInt q = 0; q < terms->first_long; q++)
    if (terms->time[q] < times.from || terms->time[q] >= times.until) terms->weight[q] = 0;
}

static PetscErrorCode CreateSum(const FsKernel *kernel, const FsGrid *grid, FsDiffusion axes[],
                                Sum *sum)
{
  PetscFunctionBegin;
  const FsHeatRange range = Range(axes, grid->dim);
  PetscCall(FsHeatTermsCreate(&kernel->heat, &range, &sum->terms));
  DropOtherTimes(sum->times, &sum->terms);
  for (PetscInt q = 0; q < sum->terms.count; q++)
    PetscCheck(isfinite(sum->terms.weight[q]), grid->comm, PETSC_ERR_FP,
               "The %s kernel overflows on this grid; use a less extreme parameter, or another "
               "unit of length",
               kernel->settings.name);
  double reals = 0;
  for (PetscInt a = 0; a < grid->dim; a++)
    reals += 0.5 * axes[a].period * (5 + (grid->dim > 1 ? sum->terms.count : 1));
  PetscCall(FsCheckMemory(grid->comm, reals * sizeof(PetscReal), "The kernel's set-up"));
  PetscCall(PetscCalloc2(sum->terms.count, &sum->zero, sum->terms.count, &sum->excess));
  for (PetscInt q = 0; q < sum->terms.count; q++) sum->zero[q] = 1;
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscCall(FsDiffusionSetUp(&axes[a]));
    if (grid->dim == 1) PetscCall(SumOnLine(&axes[a], sum));
    else PetscCall(Tabulate(&axes[a], sum, &sum->factors[a]));
    PetscCall(FsDiffusionDestroy(&axes[a]));
  }
  sum->mean = Mean(sum);
  if (grid->dim == 1) {
    sum->terms.count = 1;
    sum->terms.weight[0] = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroySum(Sum *sum)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) {
    for (PetscInt q = 0; sum->factors[a] && q < sum->terms.count; q++)
      PetscCall(PetscFree(sum->factors[a][q].values));
    PetscCall(PetscFree(sum->factors[a]));
  }
  PetscCall(PetscFree2(sum->zero, sum->excess));
  PetscCall(FsHeatTermsDestroy(&sum->terms));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convolution(const FsKernel *kernel, const FsGrid *grid,
                                  const FsLattice *lattice, FsDiffuseFn *diffuse, FsTimes times,
                                  FsTuning tuning, FsConvolution **convolution)
{
  PetscFunctionBegin;
  const FreeSpaceBasis basis = kernel->space.basis;
  FsDiffusion axes[3] = {{0}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal padding = (lattice->period[a] - grid->size[a]) * grid->spacing[a];
    const int padded = basis == FREESPACE_BASIS_SPECTRAL && padding >= kernel->range;
    axes[a] =
        (FsDiffusion){.basis = basis,
                      .periodic = (PetscBool)(grid->wraps[a] || padded || isfinite(times.until)),
                      .period = lattice->period[a],
                      .spacing = grid->spacing[a]};
  }
  PetscCall(FsFourierCheckSize(grid, lattice, FS_FIELD_REAL, tuning, 0));
  Sum sum = {.diffuse = diffuse,
             .times = times,
             .dim = grid->dim,
             .modes = lattice->period[grid->dim - 1] / 2 + 1};
  PetscErrorCode status = CreateSum(kernel, grid, axes, &sum);
  if (!status)
    status = FsConvolutionFromSpectrum(grid, lattice, FillLine, &sum, tuning, convolution);
  PetscCall(DestroySum(&sum));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSeparableConvolution(const FsKernel *kernel, const FsGrid *grid,
                                      const FsLattice *lattice, FsDiffuseFn *diffuse,
                                      FsTuning tuning, FsConvolution **convolution)
{
  return Convolution(kernel, grid, lattice, diffuse, (FsTimes){0, INFINITY}, tuning, convolution);
}

PetscErrorCode FsSeparablePart(const FsKernel *kernel, const FsGrid *grid, const FsLattice *lattice,
                               FsTimes times, FsTuning tuning, FsConvolution **convolution)
{
  return Convolution(kernel, grid, lattice, FsDiffuse, times, tuning, convolution);
}
