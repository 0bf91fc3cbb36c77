/* Sine transforms of a few neighbouring lines at a time, in cache.

   FFTW's own DST-I is not vectorised. Instead two real lines a and b make one complex line, whose
   odd extension to 2M nodes has the Fourier transform −2i (A + iB), where A_p = Σ a_j sin(πpj/M).
   Unlike the transforms of half that length, this divides by no sine and so loses no digits. */
#ifndef FREESPACE_TRANSFORM_SINE_SINETILE_H
#define FREESPACE_TRANSFORM_SINE_SINETILE_H

#include "transform/line/planner.h"

enum { FS_SINE_LANES = 8 }; /* lines in a full tile: a cache line of reals */

/* The nodes j = first … first + count − 1 of some lines; `values` points at the first of them. */
typedef struct {
  PetscReal *values;
  size_t node_stride, lane_stride;
  PetscInt first, count;
} FsSineLines;

/* The transform along one axis. */
typedef struct {
  PetscInt intervals, lanes;
  size_t distance; /* complex numbers from one pair of lines to the next */
  fftw_plan plan;
} FsSineTile;

/* Sizes a tile for lines that come `run` side by side. */
FsSineTile FsSineTileLayout(PetscInt intervals, PetscInt run);

/* The reals of `scratch` below, which starts on a cache line. */
size_t FsSineTileWorkSize(const FsSineTile *tile);

PetscErrorCode FsSineTilePlan(FsSineTile *tile, FreeSpacePlanner planner, PetscReal scratch[]);

/* to = 2 DST(from) on `lanes` lines. Nodes that `from` lacks are zeros. */
void FsSineTileTransform(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                         const FsSineLines *to, PetscReal scratch[]);

/* to = 2 DST(scale · symbol · 2 DST(from)), with M − 1 values of the symbol for each line. */
void FsSineTileFilter(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                      const PetscReal symbol[], PetscReal scale, const FsSineLines *to,
                      PetscReal scratch[]);

#endif
