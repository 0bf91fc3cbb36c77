/* The inner loops for any processor. */
#include "base/simd.h"

typedef FsQuad Vector;
enum { LANES = 2 };

#define TARGET
#define ALTERNATE(a, b) ((Vector){a, b, a, b})
#define SWAP(z) SHUFFLE(z, z, 1, 0, 3, 2)
#define STRAIGHT(z, w) ((z) * (Vector){(w)[0], (w)[0], (w)[2], (w)[2]})
#define CROSS(z, w) (SWAP(z) * (Vector){-(w)[1], (w)[1], -(w)[3], (w)[3]})
#define TIMES(z, w) (STRAIGHT(z, w) + CROSS(z, w))
#define TIMES_CONJUGATE(z, w) (STRAIGHT(z, w) - CROSS(z, w))
#define JOIN(a, step) ((Vector){(a)[0], (a)[1], (a)[step], (a)[(step) + 1]})
#define PART(z, a, step)                                                                           \
  (PAIR(a) = (FsPair){(z)[0], (z)[1]}, PAIR((a) + (step)) = (FsPair){(z)[2], (z)[3]})

#include "transform/line/banded_body.h"
#include "transform/line/radix_pass_body.h"

const FsInstructions FsInstructions_Portable = {"portable", LANES, SplitAny, MergeAny,
                                                MultiplyStrip};
