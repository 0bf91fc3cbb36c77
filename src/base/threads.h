/* OpenMP loops, which run on one thread in a build without OpenMP. */
#ifndef FREESPACE_BASE_THREADS_H
#define FREESPACE_BASE_THREADS_H

#include <stddef.h>

#if defined(_OPENMP)
  #include <omp.h>

  #define FS_PRAGMA(text) _Pragma(#text)
  #define FS_PARALLEL_FOR(threads, chunk)                                                          \
    FS_PRAGMA(omp parallel for num_threads((int)(threads)) schedule(dynamic, chunk))
#else
  #define FS_PARALLEL_FOR(threads, chunk)
#endif

/* For loops through memory: a thread takes long runs, but enough of them to even out the load. */
static inline size_t FsLongChunk(size_t iterations, size_t threads)
{
  return iterations / (16 * threads) + 1;
}

/* The reals from one thread's work arrays to the next's. The gap keeps a core's prefetcher, which
   runs on past an array, from taking the other's cache lines. */
static inline size_t FsThreadPitch(size_t reals)
{
  enum { CACHE_LINE = 8, GAP = 8192 };
  return (reals / CACHE_LINE + 1) * CACHE_LINE + GAP;
}

static inline int FsThread(void)
{
#if defined(_OPENMP)
  return omp_get_thread_num();
#else
  return 0;
#endif
}

#endif
