/* With ξ = (x − center)/σ and probabilists' Hermite polynomials, the paper's triangular system has
   the solution c_α = ∫ ρ Π (−1)^α He_α(ξ)/α!, and D^α G = Π (−1)^α He_α(ξ) G. Both are products
   over the axes, so each pass contracts one axis at a time and costs O(m) a node. */
#include "moment/moments.h"

#include "base/memory.h"
#include "base/simd.h"
#include "base/threads.h"

/* A thread takes a strip of this many x-lines of one plane at a time. */
enum { STRIP = 64, LONGEST_SIDE = 32 };

struct FsMoments {
  FsGrid grid;
  PetscInt order, threads;
  PetscReal *weight[3], *shape[3]; /* [α][node]: the axis's factor of c_α, and of D^α G */
  size_t strips;                   /* in a plane */
  size_t strip_size;               /* (α_x, α_y) pairs */
  PetscReal *partial;              /* [plane][strip][α_y][α_x] */
  PetscReal *lines;                /* one for each thread, if the fields are interleaved */
};

static void FillAxis(const FsGaussian *gaussian, FsMomentKind kind, PetscInt axis, FsMoments *m)
{
  const FsGrid *grid = &m->grid;
  const size_t count = (size_t)grid->owned.count[axis];
  const PetscReal h = grid->spacing[axis], sigma = gaussian->sigma;
  if (axis >= grid->dim) {
    m->weight[axis][0] = m->shape[axis][0] = 1;
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const PetscReal node = (PetscReal)(grid->owned.start[axis] + (PetscInt)i);
    const PetscReal xi = (grid->origin[axis] - gaussian->center[axis] + node * h) / sigma;
    /* The cut keeps products of three factors clear of subnormal numbers. */
    const PetscReal g = fabs(xi) < 19 ? exp(-0.5 * xi * xi) / (sqrt(2 * PETSC_PI) * sigma) : 0;
    PetscReal hermite = 1, previous = 0, factorial = 1, power = 1;
    for (PetscInt n = 0; n <= m->order; n++) {
      m->weight[axis][n * count + i] = h * (kind == FS_MOMENTS_PLAIN ? power : hermite / factorial);
      m->shape[axis][n * count + i] = g * hermite;
      const PetscReal next = -xi * hermite - n * previous;
      previous = hermite;
      hermite = next;
      factorial *= n + 1;
      power *= xi;
    }
  }
}

PetscErrorCode FsMomentsCreate(const FsGrid *grid, const FsGaussian *gaussian, FsMomentKind kind,
                               PetscInt threads, FsMoments **moments)
{
  PetscFunctionBegin;
  const PetscInt *count = grid->owned.count;
  const size_t side = (size_t)gaussian->order + 1;
  PetscCheck(side <= LONGEST_SIDE, grid->comm, PETSC_ERR_PLIB, "Too high an order");
  PetscCall(FsCheckMemory(grid->comm, 2.0 * side * count[0] * sizeof(PetscReal), "The matching"));
  FsMoments *m;
  PetscCall(PetscNew(&m));
  *moments = m;
  *m = (FsMoments){.grid = *grid,
                   .order = gaussian->order,
                   .threads = threads,
                   .strips = ((size_t)count[1] + STRIP - 1) / STRIP,
                   .strip_size = side * side};
  for (PetscInt a = 0; a < 3; a++) {
    PetscCall(FsAllocate(side * (size_t)count[a], &m->weight[a]));
    PetscCall(FsAllocate(side * (size_t)count[a], &m->shape[a]));
    FillAxis(gaussian, kind, a, m);
  }
  PetscCall(FsAllocate((size_t)count[2] * m->strips * m->strip_size, &m->partial));
  if (FsGridFields(grid) > 1) PetscCall(FsAllocate((size_t)count[0] * (size_t)threads, &m->lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMomentsDestroy(FsMoments **moments)
{
  PetscFunctionBegin;
  FsMoments *m = *moments;
  if (!m) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 3; a++) {
    PetscCall(FsFree(&m->weight[a]));
    PetscCall(FsFree(&m->shape[a]));
  }
  PetscCall(FsFree(&m->partial));
  PetscCall(FsFree(&m->lines));
  PetscCall(PetscFree(*moments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

INLINE PetscReal Dot(size_t count, const PetscReal a[], const PetscReal b[])
{
  FsQuad sum[4] = {{0}, {0}, {0}, {0}};
  size_t i = 0;
  for (; i + 16 <= count; i += 16) {
    sum[0] += QUAD(a + i) * QUAD(b + i);
    sum[1] += QUAD(a + i + 4) * QUAD(b + i + 4);
    sum[2] += QUAD(a + i + 8) * QUAD(b + i + 8);
    sum[3] += QUAD(a + i + 12) * QUAD(b + i + 12);
  }
  for (; i + 4 <= count; i += 4) sum[0] += QUAD(a + i) * QUAD(b + i);
  const FsQuad all = (sum[0] + sum[1]) + (sum[2] + sum[3]);
  PetscReal total = (all[0] + all[2]) + (all[1] + all[3]);
  for (; i < count; i++) total += a[i] * b[i];
  return total;
}

FS_VECTORISED static void MeasureStrip(const FsMoments *m, size_t strip, const PetscReal density[],
                                       size_t stride)
{
  const size_t nx = (size_t)m->grid.owned.count[0], ny = (size_t)m->grid.owned.count[1];
  const size_t plane = strip / m->strips, first = strip % m->strips * STRIP;
  const PetscInt side = m->order + 1;
  PetscReal *sum = m->partial + strip * m->strip_size;
  for (size_t i = 0; i < m->strip_size; i++) sum[i] = 0;
  for (size_t j = first; j < PetscMin(first + STRIP, ny); j++) {
    const PetscReal *line = density + (plane * ny + j) * nx * stride;
    if (j + 2 < ny) FsPrefetch(line + 2 * nx * stride, nx * stride);
    if (stride > 1) {
      PetscReal *copy = m->lines + nx * (size_t)FsThread();
      for (size_t i = 0; i < nx; i++) copy[i] = line[i * stride];
      line = copy;
    }
    for (PetscInt x = 0; x < side; x++) {
      const PetscReal along = Dot(nx, line, m->weight[0] + x * nx);
      for (PetscInt y = 0; y <= FsHighestPower(m->grid.dim, 1, m->order - x); y++)
        sum[y * side + x] += along * m->weight[1][y * ny + j];
    }
  }
}

PetscErrorCode FsMomentsMeasure(FsMoments *moments, const PetscReal density[], PetscInt stride,
                                FsSeries *series)
{
  PetscFunctionBegin;
  const FsMoments *m = moments;
  const size_t nz = (size_t)m->grid.owned.count[2], strips = nz * m->strips;
  FS_PARALLEL_FOR(m->threads, 1)
  for (size_t strip = 0; strip < strips; strip++) MeasureStrip(m, strip, density, (size_t)stride);

  FsSeriesClear(series, m->order);
  for (size_t strip = 0; strip < strips; strip++) {
    const PetscReal *sum = m->partial + strip * m->strip_size;
    for (PetscInt z = 0; z <= FsHighestPower(m->grid.dim, 2, m->order); z++) {
      const PetscReal weight = m->weight[2][z * nz + strip / m->strips];
      for (PetscInt y = 0; y <= FsHighestPower(m->grid.dim, 1, m->order - z); y++)
        for (PetscInt x = 0; x <= m->order - z - y; x++)
          series->c[FsSeriesPlace(series, x, y, z)] += weight * sum[y * (m->order + 1) + x];
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, series->c, (int)FsSeriesSize(series), MPIU_REAL, MPI_SUM,
                             m->grid.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = in − Σ c[n] shape[n] along one line. */
INLINE void SubtractLine(size_t count, PetscInt side, const PetscReal c[], const PetscReal shape[],
                         const PetscReal in[], size_t stride, PetscReal out[])
{
  size_t i = 0;
  for (; i + 8 <= count; i += 8) {
    FsQuad low = {0}, high = {0};
    for (PetscInt n = 0; n < side; n++) {
      low += c[n] * QUAD(shape + n * count + i);
      high += c[n] * QUAD(shape + n * count + i + 4);
    }
    if (stride == 1) {
      QUAD(out + i) = QUAD(in + i) - low;
      QUAD(out + i + 4) = QUAD(in + i + 4) - high;
      continue;
    }
    for (size_t l = 0; l < 4; l++) {
      out[(i + l) * stride] = in[(i + l) * stride] - low[l];
      out[(i + l + 4) * stride] = in[(i + l + 4) * stride] - high[l];
    }
  }
  for (; i < count; i++) {
    PetscReal sum = 0;
    for (PetscInt n = 0; n < side; n++) sum += c[n] * shape[n * count + i];
    out[i * stride] = in[i * stride] - sum;
  }
}

FS_VECTORISED static void SubtractStrip(const FsMoments *m, const FsSeries *series, size_t strip,
                                        const PetscReal in[], size_t stride, PetscReal out[])
{
  const PetscInt *count = m->grid.owned.count, order = m->order, dim = m->grid.dim;
  const size_t nx = (size_t)count[0], ny = (size_t)count[1], nz = (size_t)count[2];
  const size_t plane = strip / m->strips, first = strip % m->strips * STRIP;
  PetscReal in_plane[LONGEST_SIDE][LONGEST_SIDE], in_line[LONGEST_SIDE];
  for (PetscInt x = 0; x <= order; x++) {
    for (PetscInt y = 0; y <= FsHighestPower(dim, 1, order - x); y++) {
      in_plane[x][y] = 0;
      for (PetscInt z = 0; z <= FsHighestPower(dim, 2, order - x - y); z++)
        in_plane[x][y] += series->c[FsSeriesPlace(series, x, y, z)] * m->shape[2][z * nz + plane];
    }
  }
  for (size_t j = first; j < PetscMin(first + STRIP, ny); j++) {
    for (PetscInt x = 0; x <= order; x++) {
      in_line[x] = 0;
      for (PetscInt y = 0; y <= FsHighestPower(dim, 1, order - x); y++)
        in_line[x] += in_plane[x][y] * m->shape[1][y * ny + j];
    }
    const size_t start = (plane * ny + j) * nx * stride;
    if (j + 2 < ny) {
      FsPrefetch(in + start + 2 * nx * stride, nx * stride);
      FsPrefetch(out + start + 2 * nx * stride, nx * stride);
    }
    SubtractLine(nx, order + 1, in_line, m->shape[0], in + start, stride, out + start);
  }
}

void FsMomentsSubtract(const FsMoments *moments, const FsSeries *series, const PetscReal density[],
                       PetscInt stride, PetscReal residual[])
{
  const size_t strips = (size_t)moments->grid.owned.count[2] * moments->strips;
  FS_PARALLEL_FOR(moments->threads, 1)
  for (size_t strip = 0; strip < strips; strip++)
    SubtractStrip(moments, series, strip, density, (size_t)stride, residual);
}
