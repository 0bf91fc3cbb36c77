/* The inner loops for x86 processors with AVX-512. */
#include "base/simd.h"

#if defined(__x86_64__)
  #define TARGET __attribute__((target("avx512f,fma")))
typedef double Vector __attribute__((vector_size(64), aligned(8), may_alias));
enum { LANES = 8 };

TARGET INLINE void Transpose(Vector v[])
{
  Vector t[LANES], u[LANES];
  UNROLLED
  for (int i = 0; i < LANES; i += 2) {
    t[i] = SHUFFLE(v[i], v[i + 1], 0, 8, 2, 10, 4, 12, 6, 14);
    t[i + 1] = SHUFFLE(v[i], v[i + 1], 1, 9, 3, 11, 5, 13, 7, 15);
  }
  UNROLLED
  for (int n = 0; n < 4; n++) {
    const int i = n / 2 * 4 + n % 2;
    u[i] = SHUFFLE(t[i], t[i + 2], 0, 1, 8, 9, 4, 5, 12, 13);
    u[i + 2] = SHUFFLE(t[i], t[i + 2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
  UNROLLED
  for (int i = 0; i < 4; i++) {
    v[i] = SHUFFLE(u[i], u[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    v[i + 4] = SHUFFLE(u[i], u[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  }
}

  #include "transform/line/instructions_body.h"

const FsInstructions FsInstructions_AVX512 = INSTRUCTIONS("AVX-512", 1.3);
#endif
