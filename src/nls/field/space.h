/* The grid that fields live on, with its transforms and its spare arrays. */
#ifndef FREESPACE_NLS_FIELD_SPACE_H
#define FREESPACE_NLS_FIELD_SPACE_H

#include "base/memory.h"
#include "base/simd.h"
#include "mat/embedded.h"
#include "transform/convolve/fourier.h"

/* The most components of a mixture. */
enum { FS_MAX_COMPONENTS = 8 };

/* The reals in a PetscScalar. */
enum { FS_SCALAR_REALS = sizeof(PetscScalar) / sizeof(PetscReal) };

/* FS_NODE_LOOP opens a threaded and vectorised loop, FS_THREAD_LOOP a threaded one, and
   FS_SIMD_LOOP a vectorised one. Each takes further OpenMP clauses. */
#if defined(_OPENMP)
  #define FS_LOOP_PRAGMA(...) _Pragma(#__VA_ARGS__)
  #define FS_NODE_LOOP(space, ...) FS_LOOP_PRAGMA(omp parallel for simd num_threads((int)(space)->tuning.threads) __VA_ARGS__)
  #define FS_THREAD_LOOP(space, ...) FS_LOOP_PRAGMA(omp parallel for num_threads((int)(space)->tuning.threads) __VA_ARGS__)
  #define FS_SIMD_LOOP(...) FS_LOOP_PRAGMA(omp simd __VA_ARGS__)
#else
  #define FS_NODE_LOOP(space, ...) (void)(space);
  #define FS_THREAD_LOOP(space, ...) (void)(space);
  #define FS_SIMD_LOOP(...)
#endif

typedef struct FsSpare FsSpare;

/* Zero-initialise it. The layout is known after FsSpaceSetDM(), and the rest after
   FsSpaceUpdate(). */
typedef struct {
  MPI_Comm comm;
  DM da;
  Mat convolution; /* the MATFREESPACE, whose settings give the spacing, boundaries and tuning */
  FsGrid grid;
  size_t nodes;          /* that this rank owns */
  PetscBool periodic[3]; /* the operator's periodic axes; the others are free */
  FsTuning tuning;
  PetscObjectState revision; /* rises when the positions, the boundaries or the tuning change */

  FsOperatorStatus status; /* of the operator, at the last update */
  FsFourier *fourier[2];   /* by FsFieldKind */
  DM wave_da;              /* of the last wave function that was created */
  FsSpare *spares;
} FsSpace;

/* The class of the NLS, and the events that its layers log. */
typedef struct {
  PetscClassId classid;
  PetscLogEvent solve, evolve, modes, transform, guess, stability;
} FsNLSLog;
extern FsNLSLog fs_nls_log;

/* Collective. Takes a reference to the DMDA, and creates the operator on it. */
PetscErrorCode FsSpaceSetDM(FsSpace *space, DM da);
PetscErrorCode FsSpaceDestroy(FsSpace *space);

/* Refuses a space that has no DMDA yet. */
PetscErrorCode FsSpaceRequireDM(const FsSpace *space);

/* Collective. Follows the DMDA's coordinates and the operator's settings. */
PetscErrorCode FsSpaceUpdate(FsSpace *space);

/* Collective. Turns sums over the owned nodes into integrals over the box. */
PetscErrorCode FsSpaceIntegrate(const FsSpace *space, PetscInt count, PetscReal sums[]);

/* Collective. The transform of the box taken as periodic, planned at its first use. */
PetscErrorCode FsSpaceGetFourier(FsSpace *space, FsFieldKind kind, FsFourier **fourier);

/* An array of `count` reals with any values. The space keeps it for the next borrower once it is
   returned, and frees it in the end even if it is not. */
PetscErrorCode FsSpaceBorrow(FsSpace *space, size_t count, PetscReal **array);
PetscErrorCode FsSpaceReturn(FsSpace *space, PetscReal **array);

/* Frees arrays that nobody has borrowed, but keeps up to `kept` reals of them. */
PetscErrorCode FsSpaceTrim(FsSpace *space, size_t kept);

/* The position of this rank's node `index` on an axis. */
static inline PetscReal FsSpaceCoordinate(const FsSpace *space, PetscInt axis, PetscInt index)
{
  const FsGrid *grid = &space->grid;
  return grid->origin[axis] + (grid->owned.start[axis] + index) * grid->spacing[axis];
}

/* The position of the node at a place in this rank's arrays. */
static inline void FsSpacePosition(const FsSpace *space, size_t node, PetscReal x[3])
{
  for (PetscInt a = 0; a < 3; a++) {
    const size_t count = (size_t)space->grid.owned.count[a];
    x[a] = FsSpaceCoordinate(space, a, (PetscInt)(node % count));
    node /= count;
  }
}

/* The length of the box on an axis: the nodes times the spacing. */
static inline PetscReal FsSpaceLength(const FsSpace *space, PetscInt axis)
{
  return space->grid.size[axis] * space->grid.spacing[axis];
}

#endif
