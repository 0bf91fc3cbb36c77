/* The residue passes for any processor. */
#include "transform/simd.h"

#define PASSES FsResiduePasses_Portable
#define TARGET
#define CROSS(z, w) (SWAP_PARTS(z) * (FsQuad){-(w)[1], (w)[1], -(w)[3], (w)[3]})
#define TIMES(z, w) ((z)*REAL_PARTS(QUAD(w)) + CROSS(z, w))
#define TIMES_CONJUGATE(z, w) ((z)*REAL_PARTS(QUAD(w)) - CROSS(z, w))
#define JOIN(a, b) ((FsQuad){(a)[0], (a)[1], (b)[0], (b)[1]})
#define PART(z, a, b) (PAIR(a) = (FsPair){(z)[0], (z)[1]}, PAIR(b) = (FsPair){(z)[2], (z)[3]})

#include "transform/residues_body.h"
