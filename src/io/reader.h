/* What a format's reader does on rank 0. The .npy and cube readers, and reader.c, call neither MPI
   nor PETSc, so that the fuzzers link them alone. */
#ifndef FREESPACE_IO_READER_H
#define FREESPACE_IO_READER_H

#include "io/io.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Why a step failed, as the end of a sentence that starts with the file's name; else empty. */
typedef struct {
  char text[512];
} FsFailure;

/* Records the first failure, and returns false. */
bool FsFail(FsFailure *failure, const char format[], ...) __attribute__((format(printf, 2, 3)));

/* A file is an array with four indices: the three axes, and the value at a node. */
enum { FS_VALUE_INDEX = 3, FS_INDICES = 4 };

/* The indices from the slowest to the fastest. */
typedef enum {
  FS_ORDER_XYZV, /* cube, and numpy's C order */
  FS_ORDER_VZYX, /* numpy's Fortran order */
  FS_ORDER_ZYXV  /* PETSc's natural order */
} FsOrder;

/* A block of that array that is one run of the file. */
typedef struct {
  size_t start[FS_INDICES], count[FS_INDICES];
  size_t reals;
} FsSlab;

typedef struct {
  const char *path;
  FILE *stream; /* at its start when the reader is opened */
  uint64_t length;
  FsHints hints;
  FsHeader header;
  FsOrder order;
  FsFailure failure;
  void *state; /* the format's own */
} FsReader;

typedef struct {
  bool (*open)(FsReader *reader); /* fills in the header, the order and the state */
  bool (*read)(FsReader *reader, const FsSlab *slab, double reals[]); /* slabs come in order */
  void (*close)(FsReader *reader);                                    /* also after a failed open */
} FsReaderMethods;

extern const FsReaderMethods FS_NPY_READER, FS_CUBE_READER;

/* Sets the dimension, sizes and values from the shape of an array with `dim` axes, x first if
   `x_first` and else last, and perhaps one more index for the values. A `dim` of 0 takes up to
   three indices as axes. */
bool FsSetShape(FsReader *reader, int indices, const uint64_t shape[], int dim, bool x_first);

static inline size_t FsParts(FsValueKind kind)
{
  return kind == FS_COMPLEX_VALUES ? 2 : 1;
}

/* As a double, which cannot overflow and is exact for any file that exists. */
static inline double FsCountReals(const FsHeader *header)
{
  double reals = (double)header->values * (double)FsParts(header->kind);
  for (int a = 0; a < header->dim; a++) reals *= (double)header->size[a];
  return reals;
}

static inline double FsOrigin(const FsHeader *header, int axis)
{
  return header->has_origin ? header->origin[axis]
                            : -0.5 * (double)header->size[axis] * header->spacing[axis];
}

typedef struct {
  char text[80];
} FsSizeText;

/* "48 x 48 x 64" */
FsSizeText FsDescribeSize(PetscInt dim, const PetscInt size[]);

#endif
