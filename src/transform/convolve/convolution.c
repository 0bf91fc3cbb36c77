/* Only |k| is stored, on the rank that works on its k_x plane. Within a plane, the modes of each
   axis are stored in the order that the engine first meets them. */
#include "transform/convolve/convolution.h"

#include "base/memory.h"
#include "base/simd.h"
#include "transform/distribute/exchange.h"
#include "transform/line/ordering.h"

struct FsConvolution {
  FsGrid grid;
  FsLattice lattice;
  PetscInt modes[3];
  FsOrdering order[3];
  PetscInt *stored_place[3]; /* [mode], on the axes within a plane */
  FsBox share;               /* of the modes, with the grid's axes in reverse order */
  PetscReal *spectrum;
  FsFourier *fourier;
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

static PetscErrorCode PlaceModes(FsConvolution *c, PetscInt axis)
{
  PetscFunctionBegin;
  const FsOrdering *order = &c->order[axis];
  PetscInt *first_met, stored = 0;
  PetscCall(PetscMalloc1(c->modes[axis], &c->stored_place[axis]));
  PetscCall(PetscCalloc1(order->period, &first_met)); /* [place]: the mode, plus one */
  for (PetscInt mode = 0; mode < c->modes[axis]; mode++)
    first_met[PetscMin(FsPlace(order, mode), FsMirrorPlace(order, mode))] = mode + 1;
  for (PetscInt place = 0; place < order->period; place++)
    if (first_met[place]) c->stored_place[axis][first_met[place] - 1] = stored++;
  PetscCall(PetscFree(first_met));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t StoredPlace(const FsConvolution *c, PetscInt axis, PetscInt mode)
{
  return (size_t)c->stored_place[axis][mode];
}

/* The stored line of these modes on the axes before the last. */
static PetscReal *StoredLine(const FsConvolution *c, const PetscInt mode[])
{
  const PetscInt last = c->grid.dim - 1;
  size_t line = last ? (size_t)(mode[0] - c->share.start[last]) : 0;
  if (last == 2) line = line * (size_t)c->modes[1] + StoredPlace(c, 1, mode[1]);
  return c->spectrum + line * (size_t)c->modes[last];
}

/* The modes of line number `line` of this rank's share. */
static void LineModes(const FsConvolution *c, size_t line, PetscInt mode[3])
{
  const PetscInt last = c->grid.dim - 1;
  mode[0] = mode[1] = mode[2] = 0;
  if (last == 2) mode[1] = (PetscInt)(line % (size_t)c->modes[1]);
  if (last) mode[0] = c->share.start[last] + (PetscInt)(last == 2 ? line / c->modes[1] : line);
}

static size_t LineCount(const FsConvolution *c)
{
  return c->share.count[0] ? (size_t)c->share.count[1] * (size_t)c->share.count[2] : 0;
}

static PetscReal Wavenumber(const FsConvolution *c, PetscInt axis, PetscInt mode)
{
  return 2 * PETSC_PI * (mode + 0.5 * c->lattice.midpoint) /
         (c->lattice.period[axis] * c->grid.spacing[axis]);
}

static void StoreLine(FsConvolution *c, const PetscInt mode[], const PetscReal values[])
{
  const PetscInt last = c->grid.dim - 1;
  PetscReal *stored = StoredLine(c, mode);
  for (PetscInt m = 0; m < c->modes[last]; m++) stored[StoredPlace(c, last, m)] = values[m];
}

/* The modes that a rank stores, with the grid's axes in reverse order. */
static FsBox Share(const FsGrid *grid, const FsLattice *lattice)
{
  const PetscInt last = grid->dim - 1;
  FsBox share = {.count = {1, 1, 1}};
  for (PetscInt a = 0; a <= last; a++)
    share.count[last - a] = FsModeCount(lattice->period[a], lattice->midpoint);
  const FsBox planes =
      FsPlaneShare(last ? share.count[last] : 1, FsGridRankCount(grid), FsGridRank(grid));
  share.start[PetscMax(last, 1)] = planes.start[0];
  share.count[PetscMax(last, 1)] = planes.count[0];
  return share;
}

static double SpectrumBytes(const FsBox *share)
{
  return sizeof(PetscReal) * (double)share->count[0] * share->count[1] * share->count[2];
}

double FsConvolutionBytes(const FsGrid *grid, const FsLattice *lattice, FsTuning tuning)
{
  const FsBox share = Share(grid, lattice);
  return SpectrumBytes(&share) + FsFourierBytes(grid, lattice, FS_FIELD_REAL, tuning);
}

static PetscErrorCode Create(const FsGrid *grid, const FsLattice *lattice, FsTuning tuning,
                             FsConvolution **convolution)
{
  PetscFunctionBegin;
  FsConvolution c = {.grid = *grid, .lattice = *lattice, .share = Share(grid, lattice)};
  const PetscInt last = grid->dim - 1;
  for (PetscInt a = 0; a <= last; a++) {
    c.modes[a] = FsModeCount(lattice->period[a], lattice->midpoint);
    c.order[a] = FsChooseOrdering(grid->size[a], lattice->period[a], lattice->midpoint);
  }
  PetscCall(FsFourierCheckSize(grid, lattice, FS_FIELD_REAL, tuning, SpectrumBytes(&c.share)));
  PetscCall(PetscNew(convolution));
  **convolution = c;
  for (PetscInt a = last > 0; a <= last; a++) PetscCall(PlaceModes(*convolution, a));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionFromTensor(const FsGrid *grid, const FsLattice *lattice,
                                       const FsTensor *tensor, FsTuning tuning,
                                       FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(Create(grid, lattice, tuning, convolution));
  FsConvolution *c = *convolution;
  PetscCall(FsTensorSpectrum(grid, lattice, tensor, &c->share, &c->spectrum));

  /* Reorder one plane at a time. */
  const size_t length = (size_t)c->share.count[0];
  const size_t plane_lines = grid->dim == 3 ? (size_t)c->modes[1] : 1;
  PetscReal *plane;
  PetscCall(PetscMalloc1(LineCount(c) ? plane_lines * length : 0, &plane));
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    if (line % plane_lines == 0)
      PetscCall(PetscArraycpy(plane, c->spectrum + line * length, plane_lines * length));
    StoreLine(c, mode, plane + line % plane_lines * length);
  }
  PetscCall(PetscFree(plane));
  PetscCall(FsFourierCreate(grid, lattice, FS_FIELD_REAL, tuning, &c->fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A function of k² on the line of these modes. */
static void SampleLine(const FsConvolution *c, const PetscInt mode[], FsRadialFn *function,
                       const void *context, PetscReal values[])
{
  const PetscInt last = c->grid.dim - 1;
  PetscReal across = 0;
  for (PetscInt a = 0; a < PetscMin(last, 2); a++) across += PetscSqr(Wavenumber(c, a, mode[a]));
  for (PetscInt m = 0; m < c->modes[last]; m++)
    values[m] = across + PetscSqr(Wavenumber(c, last, m));
  function(context, (size_t)c->modes[last], values);
}

static void ScaleLine(FsConvolution *c, const PetscInt mode[], PetscReal common,
                      const PetscReal factors[])
{
  const PetscInt last = c->grid.dim - 1;
  PetscReal *stored = StoredLine(c, mode);
  for (PetscInt m = 0; m < c->modes[last]; m++)
    stored[StoredPlace(c, last, m)] *= common * factors[m];
}

PetscErrorCode FsConvolutionFromSymbol(const FsGrid *grid, const FsLattice *lattice,
                                       FsRadialFn *symbol, const void *context, FsTuning tuning,
                                       FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(Create(grid, lattice, tuning, convolution));
  FsConvolution *c = *convolution;
  const PetscInt last = grid->dim - 1;
  PetscReal *values;
  PetscCall(FsAllocate(FsBoxVolume(&c->share), &c->spectrum));
  PetscCall(PetscMalloc1(c->modes[last], &values));
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    SampleLine(c, mode, symbol, context, values);
    StoreLine(c, mode, values);
  }
  PetscCall(PetscFree(values));
  PetscCall(FsFourierCreate(grid, lattice, FS_FIELD_REAL, tuning, &c->fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionFromSpectrum(const FsGrid *grid, const FsLattice *lattice,
                                         FsSpectrumFn *fill, const void *context, FsTuning tuning,
                                         FsConvolution **convolution)
{
  PetscFunctionBegin;
  PetscCall(Create(grid, lattice, tuning, convolution));
  FsConvolution *c = *convolution;
  PetscReal *values;
  PetscCall(FsAllocate(FsBoxVolume(&c->share), &c->spectrum));
  PetscCall(PetscMalloc1(c->modes[grid->dim - 1], &values));
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    fill(context, mode, values);
    StoreLine(c, mode, values);
  }
  PetscCall(PetscFree(values));
  PetscCall(FsFourierCreate(grid, lattice, FS_FIELD_REAL, tuning, &c->fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionScale(FsConvolution *convolution, FsRadialFn *factor,
                                  const void *context)
{
  PetscFunctionBegin;
  FsConvolution *c = convolution;
  PetscReal *factors;
  PetscCall(PetscMalloc1(c->modes[c->grid.dim - 1], &factors));
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    SampleLine(c, mode, factor, context, factors);
    ScaleLine(c, mode, 1, factors);
  }
  PetscCall(PetscFree(factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionScaleAxes(FsConvolution *convolution, FsAxisFactorFn *factor,
                                      const void *context)
{
  PetscFunctionBegin;
  FsConvolution *c = convolution;
  const PetscInt last = c->grid.dim - 1, *modes = c->modes;
  PetscReal *factors[3];
  PetscCall(PetscMalloc3(modes[0], &factors[0], modes[1], &factors[1], modes[2], &factors[2]));
  for (PetscInt a = 0; a < 3; a++)
    for (PetscInt m = 0; m < modes[a]; m++) factors[a][m] = factor(context, a, Wavenumber(c, a, m));
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    const PetscReal common =
        (last > 0 ? factors[0][mode[0]] : 1) * (last > 1 ? factors[1][mode[1]] : 1);
    ScaleLine(c, mode, common, factors[last]);
  }
  PetscCall(PetscFree3(factors[0], factors[1], factors[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsConvolutionDestroy(FsConvolution **convolution)
{
  PetscFunctionBegin;
  if (!*convolution) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFourierDestroy(&(*convolution)->fourier));
  PetscCall(FsFree(&(*convolution)->spectrum));
  for (int a = 0; a < 3; a++) PetscCall(PetscFree((*convolution)->stored_place[a]));
  PetscCall(PetscFree(*convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along a line, the quadratic factor is constant + S (c[0] + c[1] k_odd + c[2] k²). */
typedef struct {
  PetscBool quadratic;
  PetscReal constant, c[3];
} Polynomial;

static Polynomial LinePolynomial(const FsFactor *factor, const FsLine *line, PetscInt last)
{
  const PetscReal *a = factor->a, *b = factor->b;
  Polynomial p = {.quadratic = PETSC_TRUE, .constant = factor->constant};
  for (PetscInt i = 0; i < last; i++) {
    p.c[0] += (a[i] * b[i] + factor->isotropic) * PetscSqr(line->k[i]);
    p.c[1] += (a[i] * b[last] + a[last] * b[i]) * line->odd[i];
  }
  p.c[0] += (a[0] * b[1] + a[1] * b[0]) * line->odd[0] * line->odd[1];
  p.c[2] = a[last] * b[last] + factor->isotropic;
  return p;
}

/* Multiplies entries first … end − 1 of the line by S[0], S[step], …, with step = ±1. */
INLINE void MultiplyRun(const FsLine *line, Polynomial p, size_t first, size_t end,
                        const PetscReal *S, ptrdiff_t step)
{
  PetscReal *z = line->values;
  const PetscReal *k = line->line_k, *odd = line->line_odd;

  size_t i = first;
  for (; i + 4 <= end; i += 4, S += 4 * step) {
    FsQuad m = QUAD(step > 0 ? S : S - 3);
    if (step < 0) m = SHUFFLE(m, m, 3, 2, 1, 0);
    if (p.quadratic)
      m = p.constant + m * (p.c[0] + p.c[1] * QUAD(odd + i) + p.c[2] * QUAD(k + i) * QUAD(k + i));
    QUAD(z + 2 * i) *= SHUFFLE(m, m, 0, 0, 1, 1);
    QUAD(z + 2 * i + 4) *= SHUFFLE(m, m, 2, 2, 3, 3);
  }
  for (; i < end; i++, S += step)
    PAIR(z + 2 * i) *=
        p.quadratic ? p.constant + *S * (p.c[0] + p.c[1] * odd[i] + p.c[2] * k[i] * k[i]) : *S;
}

/* The modes of entries first … end − 1 read the same from both ends. Gives the next stored mode. */
INLINE const PetscReal *MultiplyPalindrome(const FsLine *line, Polynomial p, size_t first,
                                           size_t end, const PetscReal *S)
{
  const size_t count = end - first, rising = (count + 1) / 2;
  MultiplyRun(line, p, first, first + rising, S, 1);
  if (count > 1) MultiplyRun(line, p, first + rising, end, S + count / 2 - 1, -1);
  return S + rising;
}

/* A shifted half is one palindrome. An unshifted one is k = 0, then one for the rest of residue 0,
   and one for all the other residues. */
INLINE void MultiplyLine(const FsLine *line, Polynomial p, const FsOrdering *order,
                         const PetscReal *S)
{
  const size_t length = (size_t)order->length, half = length * (size_t)order->radix;
  const size_t starts[] = {0, 1, length, half, (size_t)order->period};
  if (order->midpoint) MultiplyPalindrome(line, p, 0, half, S);
  for (int i = 0; !order->midpoint && i < 4; i++)
    S = MultiplyPalindrome(line, p, starts[i], starts[i + 1], S);
}

FS_VECTORISED static void Multiply(const FsLine *line, void *context)
{
  const FsConvolution *c = context;
  const FsFactor *factor = c->factor;
  const PetscInt last = c->grid.dim - 1, axis = factor->derivative;
  const PetscReal *S = StoredLine(c, line->mode);
  if (factor->quadratic) MultiplyLine(line, LinePolynomial(factor, line, last), &c->order[last], S);
  else MultiplyLine(line, (Polynomial){0}, &c->order[last], S);

  for (size_t i = 0; axis != FS_NO_DERIVATIVE && i < (size_t)line->count; i++) {
    PetscReal k = axis == last ? line->line_odd[i] : line->odd[axis];
    if (factor->centered) k = sin(k * c->grid.spacing[axis]) / c->grid.spacing[axis];
    PetscReal *z = line->values + 2 * i;
    PAIR(z) = k * (FsPair){-z[1], z[0]};
  }
}

PetscErrorCode FsConvolutionApply(FsConvolution *convolution, const FsFactor *factor,
                                  const PetscReal in[], PetscInt in_stride, PetscReal out[],
                                  PetscInt out_stride)
{
  PetscFunctionBegin;
  convolution->factor = factor;
  PetscCall(
      FsFourierApply(convolution->fourier, Multiply, convolution, in, in_stride, out, out_stride));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fraction of an axis's frequencies that a mode stands for. */
static PetscReal ModeWeight(const FsConvolution *c, PetscInt axis, PetscInt mode)
{
  const PetscInt period = c->lattice.period[axis], twice = 2 * mode + c->lattice.midpoint;
  return (twice == 0 || twice == period ? 1.0 : 2.0) / period;
}

/* The mean of the multiplier, in which the terms that are odd on some axis cancel. */
PetscErrorCode FsConvolutionDiagonal(const FsConvolution *convolution, const FsFactor *factor,
                                     PetscReal *diagonal)
{
  PetscFunctionBegin;
  const FsConvolution *c = convolution;
  const PetscInt last = c->grid.dim - 1;
  long double sum = 0;
  for (size_t line = 0; line < LineCount(c); line++) {
    PetscInt mode[3];
    LineModes(c, line, mode);
    const PetscReal *S = StoredLine(c, mode);
    for (mode[last] = 0; mode[last] < c->modes[last]; mode[last]++) {
      PetscReal weight = 1, form = 0;
      for (PetscInt a = 0; a <= last; a++) {
        weight *= ModeWeight(c, a, mode[a]);
        form +=
            (factor->a[a] * factor->b[a] + factor->isotropic) * PetscSqr(Wavenumber(c, a, mode[a]));
      }
      sum += weight * S[StoredPlace(c, last, mode[last])] * (factor->quadratic ? form : 1);
    }
  }
  *diagonal = (PetscReal)sum;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, diagonal, 1, MPIU_REAL, MPI_SUM, c->grid.comm));
  if (factor->quadratic) *diagonal += factor->constant;
  PetscFunctionReturn(PETSC_SUCCESS);
}
