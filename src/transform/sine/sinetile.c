#include "transform/sine/sinetile.h"

#include "base/simd.h"

#include <string.h>

enum { PAIRS_PER_CACHE_LINE = 4 };

FsSineTile FsSineTileLayout(PetscInt intervals, PetscInt run)
{
  /* An odd number of cache lines keeps the pairs of a tile out of each other's cache sets. */
  const size_t lines = (2 * (size_t)intervals + PAIRS_PER_CACHE_LINE - 1) / PAIRS_PER_CACHE_LINE;
  return (FsSineTile){.intervals = intervals,
                      .lanes = PetscMin(FS_SINE_LANES, PetscMax(run + run % 2, 2)),
                      .distance = (lines | 1) * PAIRS_PER_CACHE_LINE};
}

size_t FsSineTileWorkSize(const FsSineTile *tile)
{
  return 2 * (size_t)tile->lanes * tile->distance;
}

/* The scratch holds the odd extensions, then their transforms. */
static FsPair *Spectra(const FsSineTile *tile, FsPair odd[])
{
  return odd + tile->lanes / 2 * tile->distance;
}

PetscErrorCode FsSineTilePlan(FsSineTile *tile, FreeSpacePlanner planner, PetscReal scratch[])
{
  PetscFunctionBegin;
  const ptrdiff_t distance = (ptrdiff_t)tile->distance;
  const fftw_iodim64 line = {2 * (ptrdiff_t)tile->intervals, 1, 1};
  const fftw_iodim64 pairs = {tile->lanes / 2, distance, distance};
  tile->plan = fftw_plan_guru64_dft(1, &line, 1, &pairs, (fftw_complex *)scratch,
                                    (fftw_complex *)Spectra(tile, (FsPair *)scratch), FFTW_FORWARD,
                                    FsPlannerFlags(planner) | FFTW_DESTROY_INPUT);
  PetscCheck(tile->plan, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "FFTW cannot plan a sine transform of %" PetscInt_FMT " intervals", tile->intervals);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Zeros every node of the odd extensions but j = first … end − 1 and their mirror images. */
static void ZeroOutside(const FsSineTile *tile, size_t first, size_t end, FsPair odd[])
{
  const size_t period = 2 * (size_t)tile->intervals;
  for (PetscInt pair = 0; pair < tile->lanes / 2; pair++, odd += tile->distance) {
    memset(odd, 0, first * sizeof(FsPair));
    memset(odd + end, 0, (period + 1 - 2 * end) * sizeof(FsPair));
    memset(odd + period + 1 - first, 0, (first - 1) * sizeof(FsPair));
  }
}

/* Two lanes of a row, of which there are `left` from the first on. */
INLINE FsPair ReadLanes(const PetscReal row[], size_t stride, PetscInt left)
{
  if (left > 1 && stride == 1) return PAIR(row);
  return (FsPair){left > 0 ? row[0] : 0, left > 1 ? row[stride] : 0};
}

INLINE void WriteLanes(FsPair z, PetscReal row[], size_t stride, PetscInt left)
{
  if (left > 1 && stride == 1) PAIR(row) = z;
  else {
    row[0] = z[0];
    if (left > 1) row[stride] = z[1];
  }
}

/* Gather() and Scatter() are inlined, so that full tiles get loops of constant length and stride.
   Lines that lie side by side are too many streams for the hardware to see the next tile coming. */
INLINE void Gather(const FsSineTile *tile, PetscInt width, PetscInt lanes, size_t stride,
                   FsSineLines from, FsPair odd[])
{
  const size_t period = 2 * (size_t)tile->intervals, distance = tile->distance;
  const PetscReal *row = from.values;
  for (PetscInt j = from.first; j < from.first + from.count; j++, row += from.node_stride) {
    if (stride == 1) __builtin_prefetch(row + 2 * FS_SINE_LANES, 0, 2);
#pragma GCC unroll 4
    for (PetscInt lane = 0; lane < width; lane += 2) {
      const FsPair z = ReadLanes(row + lane * stride, stride, lanes - lane);
      odd[lane / 2 * distance + j] = z;
      odd[lane / 2 * distance + period - j] = -z;
    }
  }
}

INLINE void Scatter(const FsSineTile *tile, PetscInt lanes, size_t stride, const FsPair spectra[],
                    FsSineLines to)
{
  const size_t distance = tile->distance;
  PetscReal *row = to.values;
  for (PetscInt p = to.first; p < to.first + to.count; p++, row += to.node_stride) {
#pragma GCC unroll 4
    for (PetscInt lane = 0; lane < lanes; lane += 2) {
      const FsPair z = spectra[lane / 2 * distance + p];
      WriteLanes((FsPair){z[1], z[0]} * (FsPair){-1, 1}, row + lane * stride, stride, lanes - lane);
    }
  }
}

static void Load(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from, FsPair odd[])
{
  const size_t stride = from->lane_stride;
  ZeroOutside(tile, (size_t)from->first, (size_t)from->first + from->count, odd);
  if (lanes < FS_SINE_LANES) Gather(tile, tile->lanes, lanes, stride, *from, odd);
  else if (stride == 1) Gather(tile, FS_SINE_LANES, FS_SINE_LANES, 1, *from, odd);
  else Gather(tile, FS_SINE_LANES, FS_SINE_LANES, stride, *from, odd);
}

static void Execute(const FsSineTile *tile, FsPair odd[])
{
  fftw_execute_dft(tile->plan, (fftw_complex *)odd, (fftw_complex *)Spectra(tile, odd));
}

static void Store(const FsSineTile *tile, PetscInt lanes, FsPair odd[], const FsSineLines *to)
{
  const FsPair *spectra = Spectra(tile, odd);
  if (lanes < FS_SINE_LANES) Scatter(tile, lanes, to->lane_stride, spectra, *to);
  else if (to->lane_stride == 1) Scatter(tile, FS_SINE_LANES, 1, spectra, *to);
  else Scatter(tile, FS_SINE_LANES, to->lane_stride, spectra, *to);
}

/* Makes the products of the symbol and the spectra the new odd extensions. */
static void Multiply(const FsSineTile *tile, PetscInt lanes, const PetscReal symbol[],
                     PetscReal scale, FsPair odd[])
{
  const size_t M = (size_t)tile->intervals;
  const FsPair *spectrum = Spectra(tile, odd), sign = {-scale, scale};
  ZeroOutside(tile, 1, M, odd);
  for (PetscInt lane = 0; lane < tile->lanes; lane += 2) {
    /* An idle lane holds zeros, so any line of the symbol serves it. */
    const PetscReal *a = symbol + PetscMin(lane, lanes - 1) * (M - 1);
    const PetscReal *b = symbol + PetscMin(lane + 1, lanes - 1) * (M - 1);
    for (size_t p = 1; p < M; p++) {
      const FsPair z =
          (FsPair){spectrum[p][1], spectrum[p][0]} * sign * (FsPair){a[p - 1], b[p - 1]};
      odd[p] = z;
      odd[2 * M - p] = -z;
    }
    odd += tile->distance;
    spectrum += tile->distance;
  }
}

void FsSineTileTransform(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                         const FsSineLines *to, PetscReal scratch[])
{
  FsPair *odd = (FsPair *)scratch;
  Load(tile, lanes, from, odd);
  Execute(tile, odd);
  Store(tile, lanes, odd, to);
}

void FsSineTileFilter(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                      const PetscReal symbol[], PetscReal scale, const FsSineLines *to,
                      PetscReal scratch[])
{
  FsPair *odd = (FsPair *)scratch;
  Load(tile, lanes, from, odd);
  Execute(tile, odd);
  Multiply(tile, lanes, symbol, scale, odd);
  Execute(tile, odd);
  Store(tile, lanes, odd, to);
}
