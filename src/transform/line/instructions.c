#include "transform/line/instructions.h"

const FsInstructions *FsInstructionSet(size_t rank)
{
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && rank-- == 0) return &FsInstructions_AVX512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && rank-- == 0)
    return &FsInstructions_AVX2;
#endif
  return rank ? NULL : &FsInstructions_Portable;
}
