/* Holds a set of items, such as the planes of a transform, and brings each of them to one rank.

   An item is a rectangle of rows. Every rank stores its own piece of every item: a smaller
   rectangle, the same in each. The items are dealt out in contiguous ranges, and travel a few at a
   time: while a rank works on one group, the next ones are on their way in and the last ones on
   their way back. So no rank ever holds all of its items whole.

   The storage has layers. One goes out, and several may come back, as for a gradient. */
#ifndef FREESPACE_TRANSFORM_DISTRIBUTE_EXCHANGE_H
#define FREESPACE_TRANSFORM_DISTRIBUTE_EXCHANGE_H

#include "transform/distribute/decomposition.h"

enum { FS_MOST_LAYERS = 3 };

typedef struct FsExchange FsExchange;

/* The pieces are made of entries, of `entry` reals each, and have room for one more. */
typedef struct {
  PetscInt items, threads;
  size_t entry;
  FsRange along, rows; /* this rank's piece */
} FsExchangeShape;

/* A whole item, on the rank that works on it. */
typedef struct {
  const FsExchange *exchange;
  PetscInt index;
  PetscInt stage, member, group_size; /* where the other ranks' pieces lie */
} FsItem;

/* Runs inside OpenMP threads. */
typedef void FsItemFn(const FsItem *item, void *context);

/* The bytes of a layer on rank `rank` of `size`, if a whole item has so many entries. */
double FsExchangeBytes(const FsExchangeShape *shape, double item_entries, PetscInt size,
                       PetscInt rank);

/* Collective. It has no layers yet. */
PetscErrorCode FsExchangeCreate(MPI_Comm comm, const FsExchangeShape *shape, FsExchange **exchange);
PetscErrorCode FsExchangeDestroy(FsExchange **exchange);

/* Collective. Adds layers until there are that many. */
PetscErrorCode FsExchangeReserve(FsExchange *exchange, PetscInt layers);

/* This rank's piece of item i lies offsets[i] reals into a layer. The offsets are the multiples
   of the pitch, in some order. */
size_t FsExchangePitch(const FsExchange *exchange);
PetscReal *FsExchangeLayer(const FsExchange *exchange, PetscInt layer);
const size_t *FsExchangeOffsets(const FsExchange *exchange);

/* Collective. Calls `work` on each of this rank's items. Before that, layer 0 is brought there if
   `fetch`; afterwards, the first `returned` layers go back. */
PetscErrorCode FsExchangeRun(FsExchange *exchange, PetscBool fetch, FsItemFn *work, void *context,
                             PetscInt returned);

/* The row itself if it is stored in one run, and otherwise NULL. Then it must be copied. */
PetscReal *FsItemRow(const FsItem *item, PetscInt layer, PetscInt row);
void FsItemGetRow(const FsItem *item, PetscInt row, PetscReal values[]);
void FsItemPutRow(const FsItem *item, PetscInt layer, PetscInt row, const PetscReal values[]);

#endif
