/* The residue passes for x86 processors with AVX2 and FMA. Their loads can duplicate a twiddle's
   parts, and their FMA can alternate signs, which compilers do not find by themselves. */
#include "transform/simd.h"

#if defined(__x86_64__)
  #include <immintrin.h>

  #define PASSES FsResiduePasses_AVX2
  #define TARGET __attribute__((target("avx2,fma")))
  #define DUPLICATED(w) _mm256_movedup_pd(_mm256_loadu_pd(w))
  #define TIMES(z, w) _mm256_fmaddsub_pd(z, DUPLICATED(w), SWAP_PARTS(z) * DUPLICATED((w) + 1))
  #define TIMES_CONJUGATE(z, w)                                                                    \
    _mm256_fmsubadd_pd(z, DUPLICATED(w), SWAP_PARTS(z) * DUPLICATED((w) + 1))
  #define JOIN(a, b) _mm256_loadu2_m128d(b, a)
  #define PART(z, a, b) _mm256_storeu2_m128d(b, a, z)

  #include "transform/residues_body.h"
#endif
