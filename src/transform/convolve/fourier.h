/* The engine: a distributed Fourier transform, a multiplication, and the inverse transform.

   The field is zero-padded to the lattice's period, but neither the padded field nor its whole
   spectrum is ever formed. The spectrum appears one line at a time, in cache, along the grid's last
   axis, and a callback multiplies it there. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_FOURIER_H
#define FREESPACE_TRANSFORM_CONVOLVE_FOURIER_H

#include "grid/grid.h"
#include "transform/line/planner.h"

/* The wavenumbers 2πp/(period h), or 2π(p + ½)/(period h) for the midpoint rule. A period is in
   nodes and at least the grid's size. Entries past the grid's dimension are ignored. */
typedef struct {
  PetscInt period[3];
  PetscBool midpoint;
} FsLattice;

/* The lattice of the ordinary, unpadded transform. */
static inline FsLattice FsPeriodicLattice(const FsGrid *grid)
{
  return (FsLattice){.period = {grid->size[0], grid->size[1], grid->size[2]}};
}

/* A real field has only the wavenumbers k_x ≥ 0, and its multiplier must have m(−k) = conj m(k). A
   complex field holds the real and imaginary parts of a node side by side. */
typedef enum { FS_FIELD_REAL, FS_FIELD_COMPLEX } FsFieldKind;

/* A line of the spectrum, in no particular order. The `odd` wavenumbers are for factors odd in k:
   they are zero at the Nyquist frequency. `mode` counts |k| upwards from the lattice's smallest. On
   the line's own axis and beyond, the three-entry arrays hold zeros. */
typedef struct {
  PetscReal k[3], odd[3];
  PetscInt mode[3];
  PetscInt count;
  const PetscReal *line_k, *line_odd; /* [count] */
  const PetscInt *line_mode;          /* [count] */
  PetscInt thread;
  PetscReal *values; /* [count][2]: the plain sums Σ f e^(−ik·jh), to be multiplied in place */
} FsLine;

/* Runs inside OpenMP threads, so it must not call PETSc. */
typedef void FsMultiplierFn(const FsLine *line, void *context);

typedef struct FsFourier FsFourier;

enum { FS_LONGEST_PERIOD = 1 << 30 };

/* The bytes that a transform holds on this rank. */
double FsFourierBytes(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                      FsTuning tuning);

/* Collective. Refuses a transform that is too long, or that will not fit in memory beside
   `other_bytes` on this rank. FsFourierCreate() calls it before it allocates anything. */
PetscErrorCode FsFourierCheckSize(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                                  FsTuning tuning, double other_bytes);

/* Collective. */
PetscErrorCode FsFourierCreate(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                               FsTuning tuning, FsFourier **fourier);
PetscErrorCode FsFourierDestroy(FsFourier **fourier);

/* Collective; allocates nothing. Both arrays lie on the grid's owned box, with `stride` reals from
   node to node, and may be the same. A multiplier of one gives the identity. If `out` is NULL the
   callback sees the spectrum and nothing is transformed back. */
PetscErrorCode FsFourierApply(FsFourier *fourier, FsMultiplierFn *multiply, void *context,
                              const PetscReal in[], PetscInt in_stride, PetscReal out[],
                              PetscInt out_stride);

#endif
