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

/* The order of those indices in a file, from the slowest to the fastest. */
typedef struct {
  int index[FS_INDICES];
} FsOrder;

#define FS_ORDER_XYZV ((FsOrder){{0, 1, 2, FS_VALUE_INDEX}}) /* cube, and numpy's C order */
#define FS_ORDER_ZYXV ((FsOrder){{2, 1, 0, FS_VALUE_INDEX}}) /* PETSc's natural order */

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

/* Sets the header's dimension, sizes and values, for a format that fixes the order of its axes. */
bool FsSetShape(FsReader *reader, int dim, const uint64_t size[], uint64_t values);

/* An array as the program that saved it indexed it: the axes, then perhaps the value at a node. */
typedef struct {
  int indices;
  const uint64_t *shape;
  int dim;              /* or 0 if the file does not say */
  bool x_last;          /* the format's own order of the axes, which the hints may overrule */
  bool first_fastest;   /* in the file, as in Fortran */
  int role[FS_INDICES]; /* FsSetArray()'s result for each index: its axis, or FS_VALUE_INDEX */
} FsArray;

/* Sets the same and the reader's order, for a format that holds bare arrays. */
bool FsSetArray(FsReader *reader, FsArray *array);

/* Adds a sentence to the header's caveat. */
void FsAddCaveat(FsHeader *header, const char format[], ...) __attribute__((format(printf, 2, 3)));

static inline size_t FsParts(FsValueKind kind)
{
  return kind == FS_COMPLEX_VALUES ? 2 : 1;
}

/* The reals in the file, as a double, which cannot overflow and is exact for any real file. */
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
