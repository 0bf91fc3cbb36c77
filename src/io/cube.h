/* What the reader and the writer of Gaussian cube files share. */
#ifndef FREESPACE_IO_CUBE_H
#define FREESPACE_IO_CUBE_H

#include "io/reader.h"

typedef struct {
  int number;
  double charge, position[3]; /* in the file's unit */
} FsAtom;

struct FsCubeFrame {
  double direction[3][3]; /* the unit vector of each axis */
  size_t atom_count;
  FsAtom *atoms;
};

/* The first comment starts with one and ends with the other where pairs of values are complex. */
#define FS_CUBE_TITLE "freespace "
#define FS_CUBE_COMPLEX ", real and imaginary parts"

/* What turns a length in one unit into a length in another. The bohr is CODATA's of 2018. */
static inline double FsUnitFactor(FsLengthUnit from, FsLengthUnit to)
{
  const double bohr = 0.529177210903;
  if (from == to || from == FS_UNIT_UNSTATED || to == FS_UNIT_UNSTATED) return 1;
  return from == FS_UNIT_BOHR ? bohr : 1 / bohr;
}

#endif
