#include "transform/ordering.h"

FsOrdering FsChooseOrdering(PetscInt size, PetscInt period, PetscBool midpoint)
{
  const PetscInt halves = !midpoint && period % 2 == 0 && period / 2 >= PetscMax(size, 2) ? 2 : 1;
  const PetscInt count = period / halves;
  PetscInt radix = count % 8 == 0 && count >= 64 ? 8 : count % 4 == 0 && count >= 16 ? 4 : 1;
  return (FsOrdering){period, halves, radix, count / radix, midpoint};
}
