/* Sine transforms along one axis, for a tile: as many real lines as a bundle has real and imaginary
   parts.

   Two real lines a and b make one complex line, whose odd extension to 2M nodes has the Fourier
   transform −2i (A + iB), where A_p = Σ a_j sin(πpj/M). Unlike the transforms of half that length,
   this divides by no sine and so loses no digits. */
#ifndef FREESPACE_TRANSFORM_SINE_SINE_LINES_H
#define FREESPACE_TRANSFORM_SINE_SINE_LINES_H

#include "transform/line/axis.h"

/* The nodes j = first … first + count − 1 of some lines; `values` points at the first of them. */
typedef struct {
  PetscReal *values;
  size_t node_stride, lane_stride;
  PetscInt first, count;
} FsSineLines;

typedef struct {
  PetscInt intervals, lanes; /* M, and the lines in a full tile */
  const FsInstructions *instructions;
  FsAxis axis;
  FsOpposites *places;  /* [p ≤ M] */
  size_t spectrum_size; /* the reals of the scratch that it takes */
} FsSineTile;

/* Sizes a tile for lines that come `run` side by side. It allocates nothing. */
FsSineTile FsSineTileLayout(PetscInt intervals, PetscInt run);

/* The reals of `scratch` below, which starts on a cache line. */
size_t FsSineTileWorkSize(const FsSineTile *tile);

PetscErrorCode FsSineTileSetUp(FsSineTile *tile);
PetscErrorCode FsSineTileDestroy(FsSineTile *tile);

/* to = 2 DST(from) on `lanes` lines. Nodes that `from` lacks are zeros. */
void FsSineTileTransform(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                         const FsSineLines *to, PetscReal scratch[]);

/* to = 2 DST(scale · symbol · 2 DST(from)), with M − 1 values of the symbol for each line. */
void FsSineTileFilter(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                      const PetscReal symbol[], PetscReal scale, const FsSineLines *to,
                      PetscReal scratch[]);

#endif
