/* With ξ = (x − center)/σ,

     D^α W = Σ_(2β ≤ α) F_(|α|−|β|)(r) Π α! ξ^(α−2β) / (β! (α−2β)! 2^β),

   so φ₁ = Σ_n F_n(r) P_n(ξ) with polynomials P_n of degree n. These are contracted over z once for
   a strip of lines and over y once for a line. Nodes that mirror each other about the centre share
   the F_n, and along x the even and odd parts of the sum too. */
#include "moment/multipole.h"

#include "base/memory.h"
#include "base/simd.h"
#include "base/threads.h"
#include "kernel/tabulate.h"

/* A thread takes a strip of lines at a time, and a block of nodes along each. */
enum { STRIP = 32, BLOCK = 8, LONGEST_SIDE = 28 };

/* The F_n are stored if that takes at most this many fields or bytes, and otherwise looked up in
   their table by every product. */
static const double MOST_FIELDS = 6, MOST_BYTES = 1 << 24;

/* Owned nodes first … first + count − 1 of an axis stand for all. Node i has the image mirror − i,
   where that is owned and not among them. */
typedef struct {
  PetscInt first, count, mirror;
  PetscInt paired[2]; /* the range of those with an image, counted from `first` */
  PetscReal *xi;      /* [count], padded with zeros to whole blocks */
} Fold;

struct FsMultipole {
  FsGrid grid;
  PetscInt threads, side;
  PetscReal sigma;
  Fold fold[3];
  size_t pitch;                     /* of the x-lines below */
  FsChebyshev tables[LONGEST_SIDE]; /* of each F_n, against r² */
  PetscReal *radial;                /* [z][y][n][x] over the folds, or NULL */
  PetscReal *polynomials;           /* [ξ_z][n][ξ_x][ξ_y], by power */
  size_t work_size;                 /* for each thread */
  PetscReal *work;
};

/* One thread's arrays. */
typedef struct {
  PetscReal *plane[2]; /* [n][ξ_x][ξ_y] for a plane and its image */
  PetscReal *direct, *image, *radial;
} Work;

static Work GetWork(const FsMultipole *m)
{
  const size_t cube = (size_t)m->side * m->side * m->side;
  PetscReal *start = m->work + m->work_size * (size_t)FsThread(), *lines = start + 2 * cube;
  return (Work){{start, start + cube}, lines, lines + m->pitch, lines + 2 * m->pitch};
}

PetscReal FsFarthestNode(const FsGrid *grid, const PetscReal center[])
{
  PetscReal distance = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal low = grid->origin[a] - center[a];
    distance = hypot(distance, PetscMax(-low, low + (grid->size[a] - 1) * grid->spacing[a]));
  }
  return distance;
}

static PetscErrorCode CreateFold(const FsGrid *grid, const FsGaussian *gaussian, PetscInt axis,
                                 Fold *fold)
{
  PetscFunctionBegin;
  const PetscInt count = grid->owned.count[axis], start = grid->owned.start[axis];
  const PetscReal h = grid->spacing[axis];
  const PetscReal offset = axis < grid->dim ? grid->origin[axis] - gaussian->center[axis] : 0;
  const PetscReal twice = -2 * offset / h, mirror = round(twice) - 2.0 * start;
  *fold = (Fold){.count = count};
  if (fabs(twice - round(twice)) <= 4 * PETSC_MACHINE_EPSILON * twice && mirror > 0 &&
      mirror < 2.0 * (count - 1)) {
    const PetscInt K = fold->mirror = (PetscInt)mirror;
    const PetscBool upper = (PetscBool)(K < count);
    fold->first = upper ? (K + 1) / 2 : 0;
    fold->count = upper ? count - fold->first : K / 2 + 1;
    fold->paired[0] = (upper ? K / 2 + 1 : K - count + 1) - fold->first;
    fold->paired[1] = (upper ? K + 1 : (K + 1) / 2) - fold->first;
  }
  PetscCall(FsAllocate((size_t)fold->count + BLOCK, &fold->xi));
  for (PetscInt i = 0; i < fold->count; i++)
    fold->xi[i] = (offset + (start + fold->first + i) * h) / gaussian->sigma;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void LookUpLine(const FsMultipole *m, PetscInt j, PetscInt k, PetscInt order, PetscReal F[])
{
  const Fold *fold = m->fold;
  const PetscReal across = PetscSqr(fold[1].xi[j]) + PetscSqr(fold[2].xi[k]);
  for (PetscInt i = 0; i < fold[0].count; i++)
    F[i] = PetscSqr(m->sigma) * (across + PetscSqr(fold[0].xi[i]));
  for (PetscInt n = order; n >= 0; n--)
    FsChebyshevEvaluate(&m->tables[n], (size_t)fold[0].count, F, F + n * m->pitch);
}

static PetscReal *StoredLine(const FsMultipole *m, PetscInt j, PetscInt k)
{
  return m->radial + ((size_t)k * (size_t)m->fold[1].count + (size_t)j) * m->side * m->pitch;
}

typedef struct {
  const FsKernel *kernel;
  const FsGaussian *gaussian;
} Source;

static PetscErrorCode SampleRadial(const void *context, PetscReal r, PetscReal F[])
{
  const Source *s = context;
  return s->kernel->derivatives(s->kernel, s->gaussian->sigma, r, s->gaussian->order + 1, F);
}

static PetscErrorCode Allocate(FsMultipole *m)
{
  PetscFunctionBegin;
  const size_t side = (size_t)m->side, lines = (size_t)m->fold[1].count * (size_t)m->fold[2].count;
  const size_t reals = lines * side * m->pitch;
  const PetscBool store = (PetscBool)(reals <= MOST_FIELDS * FsBoxVolume(&m->grid.owned) ||
                                      reals * sizeof(PetscReal) <= MOST_BYTES);
  m->work_size = FsThreadPitch(2 * side * side * side + (store ? 2 : 2 + side) * m->pitch);
  const double total = (double)m->work_size * m->threads + (store ? reals : 0);
  PetscCall(FsCheckMemory(m->grid.comm, total * sizeof(PetscReal), "The matching potential"));
  PetscCall(FsAllocate(m->work_size * (size_t)m->threads, &m->work));
  PetscCall(FsAllocate(side * side * side * (m->grid.dim == 3 ? side : 1), &m->polynomials));
  if (store) PetscCall(FsAllocate(reals, &m->radial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMultipoleCreate(const FsGrid *grid, const FsKernel *kernel,
                                 const FsGaussian *gaussian, PetscInt threads,
                                 FsMultipole **multipole)
{
  PetscFunctionBegin;
  PetscCheck(gaussian->order < LONGEST_SIDE, grid->comm, PETSC_ERR_PLIB, "Too high an order");
  FsMultipole *m;
  PetscCall(PetscNew(&m));
  *multipole = m;
  *m = (FsMultipole){
      .grid = *grid, .threads = threads, .side = gaussian->order + 1, .sigma = gaussian->sigma};
  for (PetscInt a = 0; a < 3; a++) PetscCall(CreateFold(grid, gaussian, a, &m->fold[a]));
  m->pitch = ((size_t)m->fold[0].count + BLOCK - 1) / BLOCK * BLOCK;
  PetscCall(Allocate(m));
  PetscCall(FsKernelTabulate(kernel, m->sigma, FsFarthestNode(grid, gaussian->center), m->side,
                             SampleRadial, &(Source){kernel, gaussian}, m->tables));
  if (!m->radial) PetscFunctionReturn(PETSC_SUCCESS);
  FS_PARALLEL_FOR(threads, 1)
  for (PetscInt k = 0; k < m->fold[2].count; k++)
    for (PetscInt j = 0; j < m->fold[1].count; j++)
      LookUpLine(m, j, k, gaussian->order, StoredLine(m, j, k));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMultipoleDestroy(FsMultipole **multipole)
{
  PetscFunctionBegin;
  FsMultipole *m = *multipole;
  if (!m) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 3; a++) PetscCall(FsFree(&m->fold[a].xi));
  for (PetscInt n = 0; n < m->side; n++) PetscCall(FsChebyshevDestroy(&m->tables[n]));
  PetscCall(FsFree(&m->radial));
  PetscCall(FsFree(&m->polynomials));
  PetscCall(FsFree(&m->work));
  PetscCall(PetscFree(*multipole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *Coefficient(const FsMultipole *m, PetscInt n, PetscInt x, PetscInt y, PetscInt z)
{
  return m->polynomials + ((z * m->side + n) * m->side + x) * m->side + y;
}

/* The ratio of α!/(β! (α−2β)! 2^β) at β + 1 to its value at β. */
static PetscReal NextPairing(PetscInt alpha, PetscInt beta)
{
  return (alpha - 2 * beta) * (alpha - 2 * beta - 1) / (2.0 * (beta + 1));
}

static void AddTerm(const FsMultipole *m, PetscInt x, PetscInt y, PetscInt z, PetscReal c)
{
  for (PetscInt bz = 0; 2 * bz <= z; c *= NextPairing(z, bz), bz++) {
    PetscReal cy = c;
    for (PetscInt by = 0; 2 * by <= y; cy *= NextPairing(y, by), by++) {
      PetscReal cx = cy;
      for (PetscInt bx = 0; 2 * bx <= x; cx *= NextPairing(x, bx), bx++)
        *Coefficient(m, x + y + z - bx - by - bz, x - 2 * bx, y - 2 * by, z - 2 * bz) += cx;
    }
  }
}

static void FormPolynomials(const FsMultipole *m, const FsSeries *series)
{
  const PetscInt order = series->order, dim = m->grid.dim;
  for (PetscInt n = 0; n <= order; n++)
    for (PetscInt z = 0; z <= FsHighestPower(dim, 2, n); z++)
      for (PetscInt x = 0; x <= n - z; x++)
        for (PetscInt y = 0; y <= n - z - x; y++) *Coefficient(m, n, x, y, z) = 0;
  for (PetscInt z = 0; z <= FsHighestPower(dim, 2, order); z++)
    for (PetscInt y = 0; y <= FsHighestPower(dim, 1, order - z); y++)
      for (PetscInt x = 0; x <= order - z - y; x++)
        AddTerm(m, x, y, z, series->c[FsSeriesPlace(series, x, y, z)]);
}

/* The coefficients are packed in the order in which ContractLines() reads them: for each n, the
   powers of ξ_x from n down, and for each of those the powers of ξ_y downwards. */
static void ContractPlane(const FsMultipole *m, PetscInt order, PetscReal xi, PetscReal plane[])
{
  for (PetscInt n = 0; n <= order; n++) {
    for (PetscInt x = n; x >= 0; x--) {
      for (PetscInt y = n - x; y >= 0; y--) {
        PetscReal sum = 0;
        for (PetscInt z = FsHighestPower(m->grid.dim, 2, n - x - y); z >= 0; z--)
          sum = sum * xi + *Coefficient(m, n, x, y, z);
        *plane++ = sum;
      }
    }
  }
}

enum { LINE_TERMS = LONGEST_SIDE * (LONGEST_SIDE + 3) / 2 };

/* For the lines at ξ_y and −ξ_y: for each n, pairs of an odd and an even power of ξ_x,
   downwards. */
INLINE void ContractLines(const PetscReal plane[], PetscInt order, PetscReal xi,
                          PetscReal lines[2][LINE_TERMS])
{
  size_t place = 0;
  for (PetscInt n = 0; n <= order; n++) {
    if (n % 2 == 0) {
      lines[0][place] = lines[1][place] = 0;
      place++;
    }
    for (PetscInt x = n; x >= 0; x--, place++) {
      FsPair sum = {0, 0};
      for (PetscInt y = n - x; y >= 0; y--) sum = sum * (FsPair){xi, -xi} + *plane++;
      lines[0][place] = sum[0];
      lines[1][place] = sum[1];
    }
  }
}

INLINE void EvaluateLine(const FsMultipole *m, PetscInt order, const PetscReal coefficients[],
                         const PetscReal F[], const Work *work)
{
  const size_t pitch = m->pitch;
  const PetscReal *positions = m->fold[0].xi;
  PetscReal *direct = work->direct, *image = work->image;
  for (size_t i = 0; i < pitch; i += BLOCK) {
    const FsQuad xi[2] = {QUAD(positions + i), QUAD(positions + i + 4)};
    const FsQuad square[2] = {xi[0] * xi[0], xi[1] * xi[1]};
    const PetscReal *c = coefficients, *radial = F + i;
    FsQuad even[2] = {{0}, {0}}, odd[2] = {{0}, {0}};
    for (PetscInt n = 0; n <= order; n++, c += 2, radial += pitch) {
      FsQuad o0 = {c[0], c[0], c[0], c[0]}, o1 = o0, e0 = {c[1], c[1], c[1], c[1]}, e1 = e0;
      for (PetscInt p = n / 2; p > 0; p--) {
        c += 2;
        o0 = o0 * square[0] + c[0];
        o1 = o1 * square[1] + c[0];
        e0 = e0 * square[0] + c[1];
        e1 = e1 * square[1] + c[1];
      }
      odd[0] += o0 * QUAD(radial);
      odd[1] += o1 * QUAD(radial + 4);
      even[0] += e0 * QUAD(radial);
      even[1] += e1 * QUAD(radial + 4);
    }
    QUAD(direct + i) = even[0] + xi[0] * odd[0];
    QUAD(direct + i + 4) = even[1] + xi[1] * odd[1];
    QUAD(image + i) = even[0] - xi[0] * odd[0];
    QUAD(image + i + 4) = even[1] - xi[1] * odd[1];
  }
}

INLINE void AddLine(const Fold *fold, const Work *work, PetscReal line[], ptrdiff_t stride)
{
  const PetscReal *direct = work->direct, *image = work->image;
  const ptrdiff_t count = fold->count, end = fold->paired[1];
  PetscReal *up = line + fold->first * stride;
  ptrdiff_t i = 0;
  for (; stride == 1 && i + 4 <= count; i += 4) QUAD(up + i) += QUAD(direct + i);
  for (; i < count; i++) up[i * stride] += direct[i];
  const ptrdiff_t top = fold->mirror - fold->first;
  for (i = fold->paired[0]; stride == 1 && i + 4 <= end; i += 4)
    QUAD(line + top - i - 3) += SHUFFLE(QUAD(image + i), QUAD(image + i), 3, 2, 1, 0);
  for (; i < end; i++) line[(top - i) * stride] += image[i];
}

/* The one or two owned nodes that an entry of a fold stands for. */
static int Unfold(const Fold *fold, PetscInt i, size_t nodes[2])
{
  nodes[0] = (size_t)fold->first + i;
  nodes[1] = (size_t)fold->mirror - fold->first - i;
  return i >= fold->paired[0] && i < fold->paired[1] ? 2 : 1;
}

FS_VECTORISED static void AddStrip(const FsMultipole *m, PetscInt order, PetscInt k, PetscInt first,
                                   PetscReal potential[], size_t stride)
{
  const Work work = GetWork(m);
  const size_t nx = (size_t)m->grid.owned.count[0], ny = (size_t)m->grid.owned.count[1];
  size_t z[2], y[2];
  const int planes = Unfold(&m->fold[2], k, z);
  for (int p = 0; p < planes; p++)
    ContractPlane(m, order, (p ? -1 : 1) * m->fold[2].xi[k], work.plane[p]);
  for (PetscInt j = first; j < PetscMin(first + STRIP, m->fold[1].count); j++) {
    const int lines = Unfold(&m->fold[1], j, y);
    if (!m->radial) LookUpLine(m, j, k, order, work.radial);
    const PetscReal *F = m->radial ? StoredLine(m, j, k) : work.radial;
    if (m->radial && j + 1 < m->fold[1].count)
      FsPrefetch(StoredLine(m, j + 1, k), (size_t)(order + 1) * m->pitch);
    for (int p = 0; p < planes; p++) {
      PetscReal coefficients[2][LINE_TERMS];
      ContractLines(work.plane[p], order, m->fold[1].xi[j], coefficients);
      for (int l = 0; l < lines; l++) {
        PetscReal *line = potential + (z[p] * ny + y[l]) * nx * stride;
        if (l ? y[l] > 0 : y[l] + 1 < ny)
          FsPrefetch(l ? line - nx * stride : line + nx * stride, nx * stride);
        EvaluateLine(m, order, coefficients[l], F, &work);
        AddLine(&m->fold[0], &work, line, (ptrdiff_t)stride);
      }
    }
  }
}

void FsMultipoleAdd(FsMultipole *multipole, const FsSeries *series, PetscReal potential[],
                    PetscInt stride)
{
  const FsMultipole *m = multipole;
  FormPolynomials(m, series);
  const PetscInt strips = (m->fold[1].count + STRIP - 1) / STRIP;
  FS_PARALLEL_FOR(m->threads, 1)
  for (PetscInt item = 0; item < m->fold[2].count * strips; item++)
    AddStrip(m, series->order, item / strips, item % strips * STRIP, potential, (size_t)stride);
}
