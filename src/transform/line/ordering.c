#include "transform/line/ordering.h"

/* The lengths that FFTW does fastest, each in one kernel, are best; then those with a factor of 8.
 */
static PetscInt ChooseRadix(PetscInt count, int shifted)
{
  static const PetscInt radices[] = {8, 10, 9, 12}, lengths[] = {16, 32, 20, 64, 12};
  for (size_t l = 0; !shifted && l < PETSC_STATIC_ARRAY_LENGTH(lengths); l++)
    for (size_t r = 0; r < PETSC_STATIC_ARRAY_LENGTH(radices); r++)
      if (radices[r] * lengths[l] == count) return radices[r];
  /* FFTW is twice as slow at 18 as at 36. */
  return count % 8 == 0 && count >= 64 && count != 8 * 18 ? 8
         : count % 4 == 0 && count >= 16                  ? 4
                                                          : 1;
}

FsOrdering FsChooseOrdering(PetscInt size, PetscInt period, PetscBool midpoint)
{
  const PetscInt halves = !midpoint && period % 2 == 0 && period / 2 >= PetscMax(size, 2) ? 2 : 1;
  const PetscInt count = period / halves, radix = ChooseRadix(count, midpoint || halves == 2);
  return (FsOrdering){period, halves, radix, count / radix, midpoint};
}

double FsOrderingCost(const FsOrdering *order)
{
  const PetscInt length = order->length;
  return length <= 16 || length == 20 || length == 32 || length == 64 ? 1 : 1.25;
}
