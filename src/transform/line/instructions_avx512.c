/* The inner loops for x86 processors with AVX-512. */
#include "base/simd.h"

#if defined(__x86_64__)
  #include <immintrin.h>

typedef double Vector __attribute__((vector_size(64), aligned(8), may_alias));
enum { LANES = 4 };

  #define TARGET __attribute__((target("avx512f,fma")))
  #define ALTERNATE(a, b) ((Vector){a, b, a, b, a, b, a, b})
  #define SWAP(z) _mm512_permute_pd(z, 0x55)
  #define DUPLICATED(w) _mm512_movedup_pd(_mm512_loadu_pd(w))
  #define TIMES(z, w) _mm512_fmaddsub_pd(z, DUPLICATED(w), SWAP(z) * DUPLICATED((w) + 1))
  #define TIMES_CONJUGATE(z, w) _mm512_fmsubadd_pd(z, DUPLICATED(w), SWAP(z) * DUPLICATED((w) + 1))
  #define JOIN_TWO(a, step) _mm256_loadu2_m128d((a) + (step), a)
  #define JOIN(a, step)                                                                            \
    _mm512_insertf64x4(_mm512_castpd256_pd512(JOIN_TWO(a, step)),                                  \
                       JOIN_TWO((a) + 2 * (step), step), 1)
  #define PART_ONE(z, a, step, lane)                                                               \
    _mm_storeu_ps((float *)((a) + (lane) * (step)), _mm512_extractf32x4_ps((__m512)(z), lane))
  #define PART(z, a, step)                                                                         \
    (PART_ONE(z, a, step, 0), PART_ONE(z, a, step, 1), PART_ONE(z, a, step, 2),                    \
     PART_ONE(z, a, step, 3))

  #include "transform/line/banded_body.h"
  #include "transform/line/radix_pass_body.h"

const FsInstructions FsInstructions_AVX512 = {"AVX-512", LANES, SplitAny, MergeAny, MultiplyStrip};
#endif
