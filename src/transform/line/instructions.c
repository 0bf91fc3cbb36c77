#include "transform/line/instructions.h"

const FsInstructions *FsInstructionSet(size_t index)
{
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && index-- == 0) return &FsInstructions_AVX512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && index-- == 0)
    return &FsInstructions_AVX2;
#endif
  return index == 0 ? &FsInstructions_Portable : index == 1 ? &FsInstructions_Scalar : NULL;
}
