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

/* What settled the unit of a file's lengths, from the strongest evidence to the weakest. */
typedef enum {
  FS_UNIT_BY_OPTION,
  FS_UNIT_BY_ATOMS,
  FS_UNIT_BY_TITLE,
  FS_UNIT_BY_SIGN
} FsUnitEvidence;

/* Words for messages, indexed by those two types. */
extern const char *const FS_UNIT_NAMES[], *const FS_UNIT_EVIDENCE[];

/* What turns a length in one unit into a length in another. The bohr is CODATA's of 2018. */
static inline double FsUnitFactor(FsLengthUnit from, FsLengthUnit to)
{
  const double bohr = 0.529177210903;
  if (from == to || from == FS_UNIT_UNSTATED || to == FS_UNIT_UNSTATED) return 1;
  return from == FS_UNIT_BOHR ? bohr : 1 / bohr;
}

/* The significant digits that keep a double exactly. */
enum { FS_ALL_DIGITS = 17 };

typedef struct FsCubeFrame FsCubeFrame;

/* What a file says of its field, or is to say. */
typedef struct {
  PetscInt dim, size[3];
  PetscInt values;     /* at each node; a complex number is one value */
  PetscBool is_vector; /* the array has a last index for the values even if there is one */
  PetscBool reordered; /* the hints gave the axes another order than the format's own */
  FsValueKind kind;
  PetscBool has_spacing, has_origin;
  PetscReal spacing[3], origin[3]; /* node j lies at origin + j spacing; no origin means −N h/2 */
  FsLengthUnit unit;               /* of `spacing` and `origin` */
  FsLengthUnit file_unit;          /* of the lengths as the file writes them */
  FsUnitEvidence unit_evidence;
  PetscInt digits;          /* that a cube is to give each value; 0 for all */
  const char *name;         /* of the quantity, such as "potential": letters and _ only */
  const FsCubeFrame *frame; /* a cube's atoms and axes, on rank 0, or NULL; the input owns it */
  char caveat[640];         /* what the reader assumed and the user should be told, or empty */
} FsHeader;

/* What a caller knows that a file may not say. Zeros leave it to the file. */
typedef struct {
  PetscInt dim;           /* tells a 2D array with several values a node from a 3D one */
  PetscInt values;        /* without `dim`: a last index of this size, if above 1, is no axis */
  PetscInt size[3];       /* for a bare PETSc Vec; a file with other sizes is refused */
  const char *dataset;    /* in an HDF5 file that has several */
  char axis_order[4];     /* the axis of each index of an array, as in "zyx" */
  FsLengthUnit file_unit; /* overrules what a cube says of its lengths */
  FsLengthUnit unit;      /* to convert a cube's lengths to */
  char prefix[16];        /* of the options that messages name, as in -initial_dataset */
} FsHints;

typedef struct FsInput FsInput;

/* Reads the header and checks it against the length of the file and the memory. `hints` may be
   NULL. The header's pointers are valid until the input is closed. */
PetscErrorCode FsInputOpen(MPI_Comm comm, const char path[], const FsHints *hints, FsInput **input,
                           FsHeader *header);

/* Fills `field`, once, with as many values a node as it has room for, from value `first` on.
   Refuses NaN and infinity. A real file gives zero imaginary parts; a complex file is refused for
   real values unless its imaginary parts are all zero. */
PetscErrorCode FsInputRead(FsInput *input, PetscInt first, FsValueKind kind, Vec field);
PetscErrorCode FsInputClose(FsInput **input);

/* Opens, reads and closes a file that must hold exactly the nodes and values of `field`.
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
