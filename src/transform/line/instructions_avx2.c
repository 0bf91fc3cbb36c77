/* The inner loops for x86 processors with AVX2 and FMA. Their loads can duplicate a twiddle's
   parts, and their FMA can alternate signs, which compilers do not find by themselves. */
#include "base/simd.h"

#if defined(__x86_64__)
  #include <immintrin.h>

typedef FsQuad Vector;
enum { LANES = 2 };

  #define TARGET __attribute__((target("avx2,fma")))
  #define ALTERNATE(a, b) ((Vector){a, b, a, b})
  #define SWAP(z) _mm256_permute_pd(z, 0x5)
  #define DUPLICATED(w) _mm256_movedup_pd(_mm256_loadu_pd(w))
  #define TIMES(z, w) _mm256_fmaddsub_pd(z, DUPLICATED(w), SWAP(z) * DUPLICATED((w) + 1))
  #define TIMES_CONJUGATE(z, w) _mm256_fmsubadd_pd(z, DUPLICATED(w), SWAP(z) * DUPLICATED((w) + 1))
  #define JOIN(a, step) _mm256_loadu2_m128d((a) + (step), a)
  #define PART(z, a, step) _mm256_storeu2_m128d((a) + (step), a, z)

  #include "transform/line/banded_body.h"
  #include "transform/line/radix_pass_body.h"

const FsInstructions FsInstructions_AVX2 = {"AVX2", LANES, SplitAny, MergeAny, MultiplyStrip};
#endif
