/* A block of nodes. Arrays on a box run fastest along axis 0, as a DMDA's do. */
#ifndef FREESPACE_GRID_BOX_H
#define FREESPACE_GRID_BOX_H

#include "base/compat.h"

typedef struct {
  PetscInt start[3], count[3];
} FsBox;

static inline size_t FsBoxVolume(const FsBox *box)
{
  return (size_t)box->count[0] * (size_t)box->count[1] * (size_t)box->count[2];
}

/* The place of a node in an array on the box. */
static inline size_t FsBoxOffset(const FsBox *box, const PetscInt node[3])
{
  size_t offset = 0;
  for (int a = 2; a >= 0; a--)
    offset = offset * (size_t)box->count[a] + (size_t)(node[a] - box->start[a]);
  return offset;
}

/* The node at a place in an array on the box. */
static inline void FsBoxNode(const FsBox *box, size_t offset, PetscInt node[3])
{
  for (int a = 0; a < 3; a++) {
    node[a] = box->start[a] + (PetscInt)(offset % (size_t)box->count[a]);
    offset /= (size_t)box->count[a];
  }
}

static inline FsBox FsBoxIntersect(const FsBox *a, const FsBox *b)
{
  FsBox common;
  for (int i = 0; i < 3; i++) {
    const PetscInt end = PetscMin(a->start[i] + a->count[i], b->start[i] + b->count[i]);
    common.start[i] = PetscMax(a->start[i], b->start[i]);
    common.count[i] = PetscMax(end - common.start[i], 0);
  }
  return common;
}

/* Piece `part` of `parts` near-equal pieces along one axis. It may be empty. */
static inline FsBox FsBoxSplit(FsBox box, PetscInt axis, PetscInt parts, PetscInt part)
{
  const PetscInt share = box.count[axis] / parts, rest = box.count[axis] % parts;
  box.start[axis] += part * share + PetscMin(part, rest);
  box.count[axis] = share + (part < rest);
  return box;
}

#endif
