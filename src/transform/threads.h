/* OpenMP loops, which run on one thread in a build without OpenMP. */
#ifndef FREESPACE_TRANSFORM_THREADS_H
#define FREESPACE_TRANSFORM_THREADS_H

#if defined(_OPENMP)
  #include <omp.h>

  #define FS_PRAGMA(text) _Pragma(#text)
  #define FS_PARALLEL_FOR(threads, chunk)                                                          \
    FS_PRAGMA(omp parallel for num_threads((int)(threads)) schedule(dynamic, chunk))
#else
  #define FS_PARALLEL_FOR(threads, chunk)
#endif

static inline int FsThread(void)
{
#if defined(_OPENMP)
  return omp_get_thread_num();
#else
  return 0;
#endif
}

#endif
