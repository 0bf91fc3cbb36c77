/* The engine as convolutions use it: the multiplier sees whole bundles of columns, derivatives
   share the transforms of the value, and other work can ride on the sweeps along x. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_BUNDLES_H
#define FREESPACE_TRANSFORM_CONVOLVE_BUNDLES_H

#include "transform/convolve/fourier.h"
#include "transform/distribute/decomposition.h"
#include "transform/line/axis.h"

/* Some columns of the spectrum, one in each lane, with their wavenumbers on the axes before the
   last. Lanes and axes that are not in use have zeros. */
typedef struct {
  PetscInt columns;
  PetscReal k[2][FS_MOST_LANES], odd[2][FS_MOST_LANES];
  PetscInt mode[2][FS_MOST_LANES];
  const FsAxis *axis; /* the last one */
} FsBundle;

/* What a transform multiplies by. */
typedef struct {
  /* Multiplies the entries of one of this rank's bundles in place, and gives the memory that the
     next will need. Runs inside OpenMP threads. */
  FsAhead (*multiply)(void *context, PetscInt bundle, const FsLastPass *pass, PetscReal spectrum[]);
  void *context;
  const PetscBool *vanishes; /* [bundle]: such a bundle is not transformed; may be NULL */
  PetscBool centered;        /* a derivative multiplies by i sin(kh)/h, and not by ik */
  PetscBool takes_pass;      /* otherwise `multiply` ignores `pass`, and gives no derivative */
} FsMultiplier;

/* The results of a transform: the derivatives along the three axes, and the value. */
enum { FS_VALUE = 3, FS_RESULTS = 4 };

/* Work on the x-lines of a real field while they are in cache. `nodes` has an entry for each x: the
   vector of block 2 pair, then that of the next block. `upcoming` are the lines of the field that
   the sweep will touch next, for prefetching. The first and the last function run inside OpenMP
   threads; `between` is collective. */
typedef struct {
  void (*read)(void *context, size_t pair, const PetscReal nodes[], const FsRealLines *upcoming);
  PetscErrorCode (*between)(void *context);
  void (*add)(void *context, PetscInt result, size_t pair, PetscReal nodes[],
              const FsRealLines *upcoming);
  void *context;
} FsRider;

/* The arrays are as for FsFourierApply(). A result may be NULL. */
typedef struct {
  const PetscReal *in;
  PetscReal *out[FS_RESULTS];
  PetscInt in_stride, out_stride;
  const FsRider *rider; /* may be NULL */
} FsFourierFields;

/* Collective. FsFourierCreate() without the large arrays, so that the caller can first do work that
   needs the memory. FsFourierReserve() makes them. */
PetscErrorCode FsFourierPlan(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                             FsTuning tuning, FsFourier **fourier);
PetscErrorCode FsFourierReserve(FsFourier *fourier);

/* The decomposition that a transform will have, if all ranks have this one's processor. */
FsDecomposition FsFourierDecompose(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind);
const FsDecomposition *FsFourierDecomposition(const FsFourier *fourier);

/* One of this rank's bundles. Two that follow each other often have the same modes. */
FsBundle FsFourierBundle(const FsFourier *fourier, PetscInt index);

/* Collective. The first call with several results allocates. */
PetscErrorCode FsFourierRun(FsFourier *fourier, const FsMultiplier *multiplier,
                            const FsFourierFields *fields);

#endif
