/* The inner loops for any processor, on the vectors of two reals that nearly all of them have. */
#include "base/simd.h"

#define TARGET
typedef FsPair Vector;
enum { LANES = 2 };

INLINE void Transpose(Vector v[])
{
  const Vector low = {v[0][0], v[1][0]}, high = {v[0][1], v[1][1]};
  v[0] = low;
  v[1] = high;
}

#include "transform/line/instructions_body.h"

const FsInstructions FsInstructions_Portable = INSTRUCTIONS("portable", 1.15);
