/* Random choices that are the same on every rank and every machine. */
#ifndef FREESPACE_TESTS_DRAW_H
#define FREESPACE_TESTS_DRAW_H

#include "support/fixture.h"

static unsigned long long draw_state;

/* From the option -seed and the number of ranks. */
static inline PetscErrorCode SeedDraws(void)
{
  PetscInt seed = 1;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  draw_state = 1000ULL * (unsigned)seed + (unsigned)WorldSize();
  return PETSC_SUCCESS;
}

/* A number from 0 to count − 1. */
static inline int Draw(PetscInt count)
{
  draw_state = draw_state * 6364136223846793005ULL + 1442695040888963407ULL;
  return (int)((draw_state >> 33) % (unsigned long long)count);
}

#endif
