/* The bytes of a file in order, unpacked on the way if gzip compressed it. The file's first bytes
   tell which, whatever its name. Memory does not grow with the file. */
#ifndef FREESPACE_IO_SOURCE_H
#define FREESPACE_IO_SOURCE_H

#include "io/reader.h"

#include <zlib.h>

typedef struct {
  FILE *stream;
  FsFailure *failure;
  bool compressed;
  bool inside_member; /* a gzip file is a series of members, each with its own checksum */
  z_stream inflater;
  unsigned char packed[1 << 14];
} FsSource;

/* Starts at the beginning of the stream. Call FsSourceEnd() even if this fails. */
bool FsSourceStart(FsSource *source, FILE *stream, FsFailure *failure);
void FsSourceEnd(FsSource *source);

/* Returns the number of bytes read, which is below `count` only at the end or after a failure. */
size_t FsSourceRead(FsSource *source, size_t count, unsigned char bytes[]);

/* The unpacked length of a file of `length` bytes, or some number from `enough` on if it is that
   long. Leaves the source where it was. */
double FsSourceMeasure(const FsSource *source, uint64_t length, double enough);

#endif
