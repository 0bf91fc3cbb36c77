/* All the loops of instructions.h, for the instruction set of the file that includes this one. */
#include "transform/line/instructions.h"

typedef struct __attribute__((may_alias)) {
  Vector re, im;
} Entry;

enum { CACHE_LINE = 8 }; /* in reals */

/* Asks for the next runs, if so many are left. */
INLINE void Prefetch(size_t runs, FsAhead *ahead)
{
  if (LANES == 1 || ahead->count < runs) return;
  ahead->count -= runs;
#pragma GCC unroll 4
  for (size_t i = 0; i < runs; i++, ahead->next += ahead->step) {
    UNROLLED
    for (int at = 0; at < 4 * LANES; at += CACHE_LINE) __builtin_prefetch(ahead->next + at, 0, 2);
  }
}

#include "transform/line/banded_body.h"
#include "transform/line/bundle_body.h"
#include "transform/line/passes_body.h"

#include "transform/line/multiply_body.h"

#define INSTRUCTIONS(name, cost)                                                                   \
  {                                                                                                \
    name, LANES, cost, {ForwardPass, BackwardPass}, Interleave, Separate, StoreModes, LoadModes,   \
        Cross, Uncross, Multiply, Rotate, Differentiate, MultiplyBanded                            \
  }
