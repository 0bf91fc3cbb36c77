/* Portable vectors of four reals and of two, and hints to the compiler. */
#ifndef FREESPACE_BASE_SIMD_H
#define FREESPACE_BASE_SIMD_H

#include <stddef.h>
#include <stdlib.h>

/* Compiles a function for the baseline processor and for AVX2, and picks one when it is loaded. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
  #define FS_VECTORISED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
  #define FS_VECTORISED
#endif

typedef double FsQuad __attribute__((vector_size(32), aligned(8), may_alias));
typedef double FsPair __attribute__((vector_size(16), aligned(8), may_alias));

/* Macros, since the calling convention for vectors differs between the two compilations. */
#define QUAD(address) (*(FsQuad *)(address))
#define PAIR(address) (*(FsPair *)(address))

/* The vector of the given lanes of a and b, whose lanes are numbered on from a's. */
#if defined(__clang__) || __GNUC__ >= 12
  #define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
  #define SHUFFLE(a, b, ...)                                                                       \
    __builtin_shuffle(a, b, (long long __attribute__((vector_size(sizeof(a))))){__VA_ARGS__})
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 12")

/* Asks for the first cache lines of an array; the processor follows a longer one by itself. */
INLINE void FsPrefetch(const double values[], size_t count)
{
  for (size_t i = 0; i < count && i < 512; i += 8) __builtin_prefetch(values + i);
}

#endif
