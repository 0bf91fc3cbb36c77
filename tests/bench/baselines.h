/* What freespace is timed against: FFTW's own in-place real transforms, planned with FFTW_MEASURE,
   around a stored real multiplier. Only the cost matters, so the multiplier is a constant. */
#ifndef FREESPACE_BENCH_BASELINES_H
#define FREESPACE_BENCH_BASELINES_H

#include "base/compat.h"

#include <fftw3-mpi.h>
#include <string.h>

/* Sizes run from the slowest axis, as FFTW's do; a 2D grid has a middle axis of one node. */
typedef struct {
  ptrdiff_t size[3], padded[3];
  ptrdiff_t first, slices; /* this rank's share of the padded slowest axis */
  size_t modes;
  double *in, *out, *work, *multiplier;
  fftw_plan forward, backward;
} Baseline;

/* Pads each axis `factor` times. With a communicator of several ranks it uses FFTW-MPI, and leaves
   the spectrum transposed. */
static inline void BaselineCreate(MPI_Comm comm, int dim, const PetscInt size[], int factor,
                                  Baseline *b)
{
  *b = (Baseline){.size = {size[dim - 1], dim == 3 ? size[1] : 1, size[0]}};
  for (int a = 0; a < 3; a++) b->padded[a] = b->size[a] > 1 ? factor * b->size[a] : 1;
  const ptrdiff_t *p = b->padded, half = p[2] / 2 + 1;
  const ptrdiff_t real[3] = {p[0], p[4 - dim], p[2]},
                  spectral[3] = {p[0], dim == 3 ? p[1] : half, half};
  b->slices = p[0];
  b->modes = (size_t)(p[0] * p[1] * half);
  if (comm != PETSC_COMM_SELF) {
    ptrdiff_t unused[2];
    b->modes = (size_t)fftw_mpi_local_size_transposed(dim, spectral, comm, &b->slices, &b->first,
                                                      unused, unused + 1);
  }
  b->work = fftw_alloc_real(2 * b->modes);
  fftw_complex *spectrum = (fftw_complex *)b->work;
  if (comm != PETSC_COMM_SELF) {
    b->forward = fftw_mpi_plan_dft_r2c(dim, real, b->work, spectrum, comm,
                                       FFTW_MEASURE | FFTW_MPI_TRANSPOSED_OUT);
    b->backward = fftw_mpi_plan_dft_c2r(dim, real, spectrum, b->work, comm,
                                        FFTW_MEASURE | FFTW_MPI_TRANSPOSED_IN);
  } else {
    const int n[3] = {(int)real[0], (int)real[1], (int)real[2]};
    b->forward = fftw_plan_dft_r2c(dim, n, b->work, spectrum, FFTW_MEASURE);
    b->backward = fftw_plan_dft_c2r(dim, n, spectrum, b->work, FFTW_MEASURE);
  }
  const size_t nodes = (size_t)(b->size[0] * b->size[1] * b->size[2]);
  b->multiplier = fftw_alloc_real(b->modes);
  b->in = fftw_alloc_real(nodes);
  b->out = fftw_alloc_real(nodes);
  for (size_t i = 0; i < b->modes; i++) b->multiplier[i] = 1.0 / (double)(p[0] * p[1] * p[2]);
  for (size_t i = 0; i < nodes; i++) b->in[i] = (double)(i % 97);
}

static inline void BaselineApply(const Baseline *b)
{
  const ptrdiff_t row = 2 * (b->padded[2] / 2 + 1), *n = b->size;
  const size_t bytes = (size_t)n[2] * sizeof(double);
  for (ptrdiff_t k = 0; k < b->slices; k++) {
    for (ptrdiff_t j = 0; j < b->padded[1]; j++) {
      double *line = b->work + (k * b->padded[1] + j) * row;
      const ptrdiff_t filled = b->first + k < n[0] && j < n[1] ? n[2] : 0;
      if (filled) memcpy(line, b->in + ((b->first + k) * n[1] + j) * n[2], bytes);
      memset(line + filled, 0, (size_t)(row - filled) * sizeof(double));
    }
  }
  fftw_execute(b->forward);
  for (size_t i = 0; i < b->modes; i++) {
    b->work[2 * i] *= b->multiplier[i];
    b->work[2 * i + 1] *= b->multiplier[i];
  }
  fftw_execute(b->backward);
  for (ptrdiff_t k = 0; k < b->slices && b->first + k < n[0]; k++)
    for (ptrdiff_t j = 0; j < n[1]; j++)
      memcpy(b->out + ((b->first + k) * n[1] + j) * n[2], b->work + (k * b->padded[1] + j) * row,
             bytes);
}

static inline void BaselineDestroy(Baseline *b)
{
  if (b->forward) fftw_destroy_plan(b->forward);
  if (b->backward) fftw_destroy_plan(b->backward);
  fftw_free(b->in);
  fftw_free(b->out);
  fftw_free(b->work);
  fftw_free(b->multiplier);
}

#endif
