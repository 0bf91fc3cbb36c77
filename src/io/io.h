/* Fields in files. The extension, in any letter case, picks the format; docs/formats.md defines
   each. Every call is collective and fails on every rank or on none. No rank holds more than its
   own part of a field and one slab.

   A Vec is a global vector of a DMDA, with any dof. A complex value takes two components in a real
   build of PETSc, the real part first, and one in a complex build. */
#ifndef FREESPACE_IO_IO_H
#define FREESPACE_IO_IO_H

#include "base/compat.h"

#include <petscdmda.h>

typedef enum { FS_REAL_VALUES, FS_COMPLEX_VALUES } FsValueKind;

/* Only cube files state a unit of length. */
typedef enum { FS_UNIT_UNSTATED, FS_UNIT_BOHR, FS_UNIT_ANGSTROM } FsLengthUnit;

typedef struct FsCubeFrame FsCubeFrame;

/* What a file says of its field, or is to say. */
typedef struct {
  PetscInt dim, size[3];
  PetscInt values;     /* a node; a complex number is one value */
  PetscBool is_vector; /* the array has a last index for the values even if there is one */
  FsValueKind kind;
  PetscBool has_spacing, has_origin;
  PetscReal spacing[3], origin[3]; /* node j lies at origin + j spacing; no origin means −N h/2 */
  FsLengthUnit unit, file_unit;    /* of those two, and of the file that they came from */
  const char *name;                /* of the quantity, such as "potential": letters and _ only */
  const FsCubeFrame *frame; /* a cube's atoms and axes, on rank 0, or NULL; the input owns it */
  char caveat[256];         /* what the reader assumed and the user should be told, or empty */
} FsHeader;

/* What a caller knows that a file may not say. Zeros leave it to the file. */
typedef struct {
  PetscInt dim;               /* tells a 2D array with several values a node from a 3D one */
  PetscInt size[3];           /* for a bare PETSc Vec; a file with other sizes is refused */
  const char *dataset;        /* in an HDF5 file that has several */
  const char *dataset_option; /* the option that names it, for messages */
  FsLengthUnit unit;          /* to convert a cube's lengths to */
} FsHints;

typedef struct FsInput FsInput;

/* Reads the header and checks it against the length of the file and the memory. `hints` may be
   NULL. The header's pointers are valid until the input is closed. */
PetscErrorCode FsInputOpen(MPI_Comm comm, const char path[], const FsHints *hints, FsInput **input,
                           FsHeader *header);

/* Refuses now what reading the real value number `value` would, which spares the wait for a DMDA.
   It passes over a cube, which takes as long to scan as to read. */
PetscErrorCode FsInputScan(const FsInput *input, PetscInt value);

/* Fills `field`, once, with as many values a node as it has room for, from value `first` on.
   Refuses NaN and infinity. A real file gives zero imaginary parts; a complex file is refused for
   real values unless its imaginary parts are all zero. */
PetscErrorCode FsInputRead(FsInput *input, PetscInt first, FsValueKind kind, Vec field);
PetscErrorCode FsInputClose(FsInput **input);

/* The three calls above, for a file that must hold exactly the nodes and values of `field`.
   `header` may be NULL, and gets no name or frame. */
PetscErrorCode FsReadField(const char path[], FsValueKind kind, Vec field, FsHeader *header);

/* Call before the computation. Fails unless the format exists in this build and holds such a field,
   and the file can be written. Leaves nothing behind. */
PetscErrorCode FsCheckFieldOutput(MPI_Comm comm, const char path[], const FsHeader *header);

/* Writes a temporary file and renames it. The header needs a spacing, and must match `field`. A
   disk error inside one of PETSc's viewers is the one failure that may stay on its rank. */
PetscErrorCode FsWriteField(const char path[], const FsHeader *header, Vec field);

/* The dof of a DMDA that holds so many values a node. */
static inline PetscInt FsDof(PetscInt values, FsValueKind kind)
{
  return values * (kind == FS_COMPLEX_VALUES && !PetscDefined(USE_COMPLEX) ? 2 : 1);
}

#endif
