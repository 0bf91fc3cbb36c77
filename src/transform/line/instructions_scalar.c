/* The inner loops for one line at a time, which is all that a 1D grid has. */
#include "base/simd.h"

#define TARGET
typedef double Vector;
enum { LANES = 1 };

INLINE void Transpose(const Vector v[])
{
  (void)v;
}

#include "transform/line/instructions_body.h"

const FsInstructions FsInstructions_Scalar = INSTRUCTIONS("scalar", 1.1);
