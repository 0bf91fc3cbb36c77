/* All the loops of instructions.h, for the instruction set of the file that includes this one. */
#include "transform/line/instructions.h"

typedef struct __attribute__((may_alias)) {
  Vector re, im;
} Entry;

#include "transform/line/banded_body.h"
#include "transform/line/bundle_body.h"
#include "transform/line/passes_body.h"

#define INSTRUCTIONS(name, cost)                                                                   \
  {                                                                                                \
    name, LANES, cost, {ForwardPass, BackwardPass}, Interleave, Separate, StoreModes, LoadModes,   \
        Cross, Uncross, Multiply, Rotate, Differentiate, MultiplyBanded                            \
  }
