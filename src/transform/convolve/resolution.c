#include "transform/convolve/resolution.h"

#include "base/memory.h"
#include "base/simd.h"

#include <float.h>

/* The bands of an axis, each from its first mode up: those of FsTail, the edge, and all modes. */
enum { OUTER, OUTERMOST, EDGE, WHOLE, BANDS };

/* One thread's findings: the largest squared magnitudes, and for FsTail the sums on the edges. */
typedef struct {
  PetscReal squares[3][BANDS];
} Maxima;

typedef struct {
  PetscReal spread[3][FS_OCTAVES][FS_OCTAVES], count[3];
} EdgeSums;

typedef struct {
  PetscInt dim;
  PetscInt first[3][BANDS];
  PetscReal scale;
  Maxima *maxima; /* [thread] */
  EdgeSums *sums; /* [thread], or NULL */
} Scan;

static void Raise(PetscReal *maximum, PetscReal value)
{
  if (value > *maximum) *maximum = value;
}

FS_VECTORISED static PetscReal LargestReal(const PetscReal values[], size_t stride, size_t count)
{
  PetscReal largest = 0, poison = 0;
#pragma omp simd reduction(max : largest) reduction(+ : poison)
  for (size_t i = 0; i < count; i++) {
    const PetscReal size = fabs(values[i * stride]);
    largest = size > largest ? size : largest;
    poison += 0 * size;
  }
  return poison == 0 ? largest : INFINITY;
}

PetscReal FsLargestMagnitude(FsFieldKind kind, const PetscReal field[], PetscInt stride,
                             size_t count)
{
  PetscReal bound = LargestReal(field, (size_t)stride, count), square = 0;
  if (kind == FS_FIELD_REAL) return bound;
  Raise(&bound, LargestReal(field + 1, (size_t)stride, count));
  if (bound < DBL_MIN || isinf(bound)) return bound;
  const PetscReal scale = 1 / bound;
  for (size_t i = 0; i < count; i++, field += stride)
    Raise(&square, PetscSqr(scale * field[0]) + PetscSqr(scale * field[1]));
  return bound * sqrt(square);
}

static PetscErrorCode ScanFaces(const FsGrid *grid, FsFieldKind kind, const PetscReal field[],
                                PetscInt stride, FsResolution *r)
{
  PetscFunctionBegin;
  enum { PEAK = 6 };
  const FsBox *box = &grid->owned;
  const size_t length = (size_t)box->count[0];
  PetscReal found[PEAK + 1] = {0};
  for (size_t row = 0; row < FsBoxVolume(box); row += length, field += length * (size_t)stride) {
    const PetscReal largest = FsLargestMagnitude(kind, field, stride, length);
    Raise(&found[PEAK], largest);
    for (int upper = 0; upper < 2; upper++) {
      const size_t end = upper ? length - 1 : 0;
      PetscInt node[3];
      FsBoxNode(box, row + end, node);
      for (PetscInt a = 0; a < PetscMin(grid->dim, 3); a++)
        if (!grid->wraps[a] && node[a] == (upper ? grid->size[a] - 1 : 0))
          Raise(&found[2 * a + upper],
                a ? largest : FsLargestMagnitude(kind, field + end * (size_t)stride, stride, 1));
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, PEAK + 1, MPIU_REAL, MPI_MAX, grid->comm));
  *r = (FsResolution){.peak = found[PEAK]};
  for (int face = 0; face < 6 && r->peak > 0; face++) {
    const PetscReal ratio = r->sides[face / 2][face % 2] = found[face] / r->peak;
    if (ratio > r->face) r->face_axis = face / 2;
    Raise(&r->face, ratio);
  }
  if (isinf(r->peak)) r->face = r->spectrum = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Square(const FsLine *line, PetscReal scale, size_t i)
{
  return PetscSqr(scale * line->values[2 * i]) + PetscSqr(scale * line->values[2 * i + 1]);
}

/* The largest squared magnitude in each band of the line's own axis. */
FS_VECTORISED static void ScanLine(const FsLine *line, PetscReal scale, const PetscInt first[BANDS],
                                   PetscReal squares[BANDS])
{
  const PetscReal *z = line->values;
  const PetscInt *modes = line->line_mode;
  const PetscReal from[] = {first[OUTER], first[OUTERMOST], first[EDGE]};
  const size_t count = (size_t)line->count;
  PetscReal outer = 0, outermost = 0, edge = 0, whole = 0;
#pragma omp simd reduction(max : outer, outermost, edge, whole)
  for (size_t i = 0; i < count; i++) {
    const PetscReal square = PetscSqr(scale * z[2 * i]) + PetscSqr(scale * z[2 * i + 1]);
    const PetscReal mode = (PetscReal)modes[i], in_outer = mode >= from[OUTER] ? square : 0;
    const PetscReal in_outermost = mode >= from[OUTERMOST] ? square : 0;
    const PetscReal in_edge = mode >= from[EDGE] ? square : 0;
    whole = PetscMax(whole, square);
    outer = PetscMax(outer, in_outer);
    outermost = PetscMax(outermost, in_outermost);
    edge = PetscMax(edge, in_edge);
  }
  squares[OUTER] = outer;
  squares[OUTERMOST] = outermost;
  squares[EDGE] = edge;
  squares[WHOLE] = whole;
}

static int Octave(PetscInt mode)
{
  return mode ? PetscMin(ilogb((double)mode) + 1, FS_OCTAVES - 1) : 0;
}

static void SumEdge(const FsLine *line, const Scan *scan, PetscInt axis)
{
  EdgeSums *sums = &scan->sums[line->thread];
  const PetscInt last = scan->dim - 1, least = axis == last ? scan->first[last][EDGE] : 0;
  int octave[3] = {Octave(line->mode[0]), Octave(line->mode[1]), 0};
  for (size_t i = 0; i < (size_t)line->count; i++) {
    if (line->line_mode[i] < least) continue;
    octave[last] = Octave(line->line_mode[i]);
    sums->spread[axis][octave[(axis + 1) % 3]][octave[(axis + 2) % 3]] +=
        sqrt(Square(line, scan->scale, i));
    sums->count[axis]++;
  }
}

static void ScanSpectrum(const FsLine *line, void *context)
{
  const Scan *scan = context;
  const PetscInt last = scan->dim - 1;
  PetscReal squares[BANDS];
  ScanLine(line, scan->scale, scan->first[last], squares);
  Maxima *maxima = &scan->maxima[line->thread];
  for (PetscInt a = 0; a <= last; a++) {
    for (int band = 0; band < BANDS; band++)
      if (a == last || line->mode[a] >= scan->first[a][band])
        Raise(&maxima->squares[a][band], squares[a == last ? band : WHOLE]);
    if (scan->sums && (a == last || line->mode[a] >= scan->first[a][EDGE])) SumEdge(line, scan, a);
  }
}

/* The edge has two modes, because a symmetric field can vanish at K itself. For the same reason
   the other bands start below the highest mode. */
static void ChooseBands(PetscInt size, PetscInt first[BANDS])
{
  const PetscInt highest = size / 2;
  first[EDGE] = PetscMax(highest - 1, 1);
  first[OUTERMOST] = PetscMax(PetscMin((PetscInt)round(0.45 * size), (size - 1) / 2), 1);
  if (size <= 6) first[OUTERMOST] = highest;
  first[OUTER] = PetscMax(PetscMin((PetscInt)round(0.3 * size), first[OUTERMOST] - 1), 0);
  first[WHOLE] = 0;
}

static PetscErrorCode FinishTails(const FsGrid *grid, const Scan *scan, PetscInt threads,
                                  FsTail tails[3])
{
  PetscFunctionBegin;
  enum { REALS = sizeof(EdgeSums) / sizeof(PetscReal) };
  PetscReal *all = (PetscReal *)scan->sums;
  for (size_t i = REALS; i < (size_t)threads * REALS; i++) all[i % REALS] += all[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, all, REALS, MPIU_REAL, MPI_SUM, grid->comm));
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal *squares = scan->maxima->squares[a];
    const PetscReal full = sqrt(squares[EDGE]) * scan->sums->count[a];
    for (int band = OUTER; band <= OUTERMOST; band++) {
      tails[a].k[band] = 2 * PETSC_PI * scan->first[a][band] / (grid->size[a] * grid->spacing[a]);
      tails[a].largest[band] = sqrt(squares[band]);
    }
    tails[a].peak = sqrt(squares[WHOLE]);
    for (int i = 0; i < FS_OCTAVES && full > 0; i++)
      for (int j = 0; j < FS_OCTAVES; j++)
        tails[a].spread[i][j] = scan->sums->spread[a][i][j] / full;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMeasureTails(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                              PetscInt threads, const PetscReal field[], PetscInt stride,
                              FsResolution *resolution, FsTail tails[3])
{
  PetscFunctionBegin;
  if (tails) PetscCall(PetscArrayzero(tails, 3));
  PetscCall(ScanFaces(grid, kind, field, stride, resolution));
  if (resolution->peak < DBL_MIN || isinf(resolution->peak)) PetscFunctionReturn(PETSC_SUCCESS);

  Scan scan = {.dim = grid->dim, .scale = 1 / resolution->peak};
  for (PetscInt a = 0; a < grid->dim; a++) ChooseBands(grid->size[a], scan.first[a]);
  PetscCall(PetscCalloc1(threads, &scan.maxima));
  if (tails) PetscCall(PetscCalloc1(threads, &scan.sums));
  PetscCall(FsFourierApply(periodic, ScanSpectrum, &scan, field, stride, NULL, 0));
  PetscReal(*squares)[BANDS] = scan.maxima->squares;
  for (PetscInt thread = 1; thread < threads; thread++)
    for (int i = 0; i < 3 * BANDS; i++)
      Raise(&squares[i / BANDS][i % BANDS], scan.maxima[thread].squares[i / BANDS][i % BANDS]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, squares, 3 * BANDS, MPIU_REAL, MPI_MAX, grid->comm));
  for (PetscInt a = 1; a < 3; a++)
    if (squares[a][EDGE] > squares[resolution->spectrum_axis][EDGE]) resolution->spectrum_axis = a;
  resolution->spectrum = sqrt(squares[resolution->spectrum_axis][EDGE] / squares[0][WHOLE]);
  if (tails) PetscCall(FinishTails(grid, &scan, threads, tails));
  PetscCall(PetscFree(scan.sums));
  PetscCall(PetscFree(scan.maxima));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMeasureResolution(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                   const PetscReal field[], PetscInt stride,
                                   FsResolution *resolution)
{
  return FsMeasureTails(grid, periodic, kind, FS_MAX_THREADS, field, stride, resolution, NULL);
}

typedef struct {
  const FsGrid *grid;
  PetscInt axis;
  PetscReal (*sums)[2]; /* [thread]: of the magnitudes that pass, and the count of all entries */
} HighPass;

static void PassHigh(const FsLine *line, void *context)
{
  const HighPass *pass = context;
  const PetscInt axis = pass->axis, size = pass->grid->size[axis];
  const PetscInt least = PetscMin((PetscInt)ceil(0.375 * size), size / 2);
  PetscReal sum = 0;
  for (size_t i = 0; i < (size_t)line->count; i++) {
    PetscReal *z = line->values + 2 * i;
    const PetscInt mode = axis == pass->grid->dim - 1 ? line->line_mode[i] : line->mode[axis];
    if (mode >= least) sum += hypot(z[0], z[1]);
    else z[0] = z[1] = 0;
  }
  pass->sums[line->thread][0] += sum;
  pass->sums[line->thread][1] += line->count;
}

PetscErrorCode FsMeasureCoherence(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                  PetscInt axis, const PetscReal field[], PetscInt stride,
                                  PetscReal *coherence)
{
  PetscFunctionBegin;
  const PetscInt reals = kind == FS_FIELD_COMPLEX ? 2 : 1;
  const size_t nodes = FsBoxVolume(&grid->owned);
  PetscReal sums[FS_MAX_THREADS][2] = {{0}}, *part;
  HighPass pass = {grid, axis, sums};
  PetscCall(FsAllocate(nodes * (size_t)reals, &part));
  PetscCall(FsFourierApply(periodic, PassHigh, &pass, field, stride, part, reals));
  PetscReal peak = FsLargestMagnitude(kind, part, reals, nodes);
  PetscCall(FsFree(&part));
  for (int thread = 1; thread < FS_MAX_THREADS; thread++)
    for (int i = 0; i < 2; i++) sums[0][i] += sums[thread][i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums[0], 2, MPIU_REAL, MPI_SUM, grid->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPIU_REAL, MPI_MAX, grid->comm));
  *coherence = sums[0][0] > 0 ? PetscMin(peak * sums[0][1] / sums[0][0], 1) : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
