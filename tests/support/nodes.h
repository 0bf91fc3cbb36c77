/* A fixture's fields node by node, and operators chosen by options. */
#ifndef FREESPACE_TESTS_NODES_H
#define FREESPACE_TESTS_NODES_H

#include "support/fixture.h"

/* FixtureCreate(), with the operator's boundary periodic on the axes where the grid wraps. There
   the Gaussians are as narrow as the grid resolves, and one lies across the faces. */
PetscErrorCode PeriodicCreate(const TestGrid *grid, Fixture *fixture);

/* Sets options on the operator alone, as in "kernel yukawa screening 2": names without their
   prefix -mat_freespace_, each followed by its value. */
PetscErrorCode SetOptions(Mat A, const char words[]);

/* Sets a vector of one component to a function of the node's indices. */
typedef PetscReal NodeFn(const PetscInt node[3], const void *context);
PetscErrorCode FillNodes(Vec vector, NodeFn *function, const void *context);

/* Collective. A copy of a whole vector of one component on every rank. */
typedef struct {
  PetscInt size[3];
  PetscReal *values;
} WholeField;
PetscErrorCode GatherField(const TestGrid *grid, Vec vector, WholeField *field);

static inline PetscReal FieldAt(const WholeField *field, const PetscInt node[3])
{
  return field->values[node[0] + field->size[0] * (node[1] + field->size[1] * node[2])];
}

/* Collective. The value at the middle node, whose indices are size/2. */
PetscErrorCode MiddleValue(const TestGrid *grid, Vec vector, PetscReal *value);

#endif
