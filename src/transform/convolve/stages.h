/* The inside of the engine. See decomposition.h for its planes, columns and blocks. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_STAGES_H
#define FREESPACE_TRANSFORM_CONVOLVE_STAGES_H

#include "base/threads.h"
#include "transform/convolve/bundles.h"
#include "transform/distribute/exchange.h"
#include "transform/distribute/remap.h"

enum { FS_NO_LAYER = -1 };

/* The transform in progress. */
typedef struct {
  FsMultiplier multiplier;
  /* The layer that each result comes back in. The value and the derivative along x share layer 0,
     and if neither is wanted the next derivative takes it. */
  PetscInt layer[FS_RESULTS];
  PetscInt plane_layers, column_layers; /* those that come back; none if no result is wanted */
  FsAxis column_axis; /* a shallow copy of the last axis, without the pass of `left_radix` */
  int left_radix;     /* of the pass that is left to the multiplication, or 1 */
} FsFourierTask;

struct FsFourier {
  FsGrid grid;
  FsLattice lattice;
  FsFieldKind kind;
  PetscInt threads;
  FsDecomposition decomposition;
  FsAxis axis[3];
  PetscReal scale;

  /* From the grid's owned boxes to those of whole x-lines, if they differ. */
  FsRemap *remap;
  PetscReal *lines, *remap_work;

  /* The wavenumbers along x that are kept, and in 2D their offsets in a work array. */
  PetscInt kept;
  FsOpposites *kept_places;
  size_t *kept_offsets;

  /* Only in 3D. An item is a plane, with a row for each block along z: these are their nodes. */
  FsExchange *planes;
  PetscInt row_count;
  FsRange *row_nodes;

  /* An item is a bundle of columns. A rank with whole planes keeps one plane's for each thread. */
  FsExchange *columns;
  PetscInt *column_places; /* [bundle][lane]: in the spectrum of the axis before the last */

  MPI_Comm teams[2]; /* of the two exchanges, where the ranks had to be divided */
  PetscReal *work;   /* for each thread, some arrays with room for a bundle's spectrum */
  size_t work_pitch, thread_pitch;
  PetscInt checked_layers; /* the most that were found to fit in memory */
  PetscLogEvent lines_event, planes_event;
  FsFourierTask task;
};

static inline PetscReal *FsFourierWork(const FsFourier *fourier, int array)
{
  return fourier->work + fourier->thread_pitch * (size_t)FsThread() +
         fourier->work_pitch * (size_t)array;
}

static inline size_t FsEntryReals(const FsFourier *fourier)
{
  return 2 * fourier->decomposition.instructions->lanes;
}

static inline const PetscReal *FsDerivativeFactors(const FsFourier *fourier, PetscInt axis)
{
  return fourier->task.multiplier.centered ? fourier->axis[axis].centered : fourier->axis[axis].odd;
}

/* Where the spectrum of the nodes `nodes` of the last axis crosses into the columns: into the
   bundles from item `first` on, in a layer. */
static inline FsCrossing FsColumnCrossing(const FsFourier *fourier, PetscInt layer, PetscInt first,
                                          FsRange nodes)
{
  return (FsCrossing){.count = (size_t)fourier->decomposition.bundles,
                      .lines = (size_t)nodes.count,
                      .places = fourier->column_places,
                      .base = FsExchangeLayer(fourier->columns, layer) +
                              (size_t)nodes.start * FsEntryReals(fourier),
                      .offsets = FsExchangeOffsets(fourier->columns) + first};
}

/* The sweeps along x, between a field on this rank's box of lines and the planes, or in 1D and 2D
   the columns. */
void FsLinesForward(const FsFourier *fourier, const PetscReal field[], PetscInt stride,
                    const FsRider *rider);
void FsLinesBackward(const FsFourier *fourier, PetscInt result, PetscReal field[], PetscInt stride,
                     const FsRider *rider);

/* Collective. All that happens between those sweeps. */
PetscErrorCode FsPlanesConvolve(FsFourier *fourier);

/* Collective. Adds layers until the task has enough. */
PetscErrorCode FsFourierReserveLayers(FsFourier *fourier, PetscInt plane_layers,
                                      PetscInt column_layers);

#endif
