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

/* The first comment of a cube that freespace wrote starts with FS_CUBE_TITLE. It ends with
   FS_CUBE_COMPLEX if the values are pairs of a real and an imaginary part. */
#define FS_CUBE_TITLE "freespace "
#define FS_CUBE_COMPLEX ", real and imaginary parts"

/* Decides the unit of the file's lengths, which the header gives by the sign of the first count on
   entry, and converts the spacing and the origin to the unit that the hints ask for. */
void FsCubeSettleUnit(FsReader *reader, const FsCubeFrame *frame, const char title[]);

#endif
