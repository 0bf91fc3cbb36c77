/* The inner loops that are compiled once for each instruction set, and the choice among them.

   A file instructions_NAME.c defines these, and includes the loops' bodies:

   TARGET                   the attributes of its functions
   Vector, LANES            its vector type, of so many complex numbers
   ALTERNATE(a, b)          the vector {a, b, a, b, …}
   SWAP(z)                  z with the two parts of each number exchanged
   TIMES(z, w)              z times the complex numbers at the address w
   TIMES_CONJUGATE(z, w)    z times their conjugates
   JOIN(address, step)      the vector of the numbers that lie `step` reals apart
   PART(z, address, step)   stores z there */
#ifndef FREESPACE_TRANSFORM_LINE_INSTRUCTIONS_H
#define FREESPACE_TRANSFORM_LINE_INSTRUCTIONS_H

#include "transform/line/banded.h"
#include "transform/line/radix_pass.h"

struct FsInstructions {
  const char *name;
  size_t lanes;
  void (*split)(const FsResidues *residues, const FsStrided *line, double y[]);
  void (*merge)(const FsResidues *residues, const double y[], const FsStrided *line);
  /* out[i][line] = Σ_j B_ij in[j][line] for a strip of lines, while both streams are prefetched. */
  void (*multiply)(const FsBanded *matrix, const double in[], double out[],
                   const FsStream ahead[2]);
};

extern const FsInstructions FsInstructions_Portable, FsInstructions_AVX2, FsInstructions_AVX512;

/* Those that this processor has, from the fastest at 0; NULL past the last. */
const FsInstructions *FsInstructionSet(size_t rank);

#endif
