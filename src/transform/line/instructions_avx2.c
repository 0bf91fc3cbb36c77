/* The inner loops for x86 processors with AVX2 and FMA. */
#include "base/simd.h"

#if defined(__x86_64__)
  #define TARGET __attribute__((target("avx2,fma")))
typedef FsQuad Vector;
enum { LANES = 4 };

TARGET INLINE void Transpose(Vector v[])
{
  Vector t[LANES];
  UNROLLED
  for (int i = 0; i < LANES; i += 2) {
    t[i] = SHUFFLE(v[i], v[i + 1], 0, 4, 2, 6);
    t[i + 1] = SHUFFLE(v[i], v[i + 1], 1, 5, 3, 7);
  }
  UNROLLED
  for (int i = 0; i < 2; i++) {
    v[i] = SHUFFLE(t[i], t[i + 2], 0, 1, 4, 5);
    v[i + 2] = SHUFFLE(t[i], t[i + 2], 2, 3, 6, 7);
  }
}

  #include "transform/line/instructions_body.h"

const FsInstructions FsInstructions_AVX2 = INSTRUCTIONS("AVX2", 1);
#endif
