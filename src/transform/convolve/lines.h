/* The engine's first and last step: transforms along x, between whole lines and k_x planes. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_LINES_H
#define FREESPACE_TRANSFORM_CONVOLVE_LINES_H

#include "transform/convolve/fourier.h"
#include "transform/line/axis.h"

/* A plane, and the offsets of its k_x and −k_x in a spectrum. */
typedef struct {
  PetscInt plane;
  size_t plus, minus;
} FsPlaces;

typedef struct {
  FsAxis axis;
  FsFieldKind kind;
  size_t count; /* lines on this rank */
  PetscInt planes, threads;
  FsPlaces *places; /* [planes], in the order of the spectrum */
  size_t work_size; /* for each thread */
  PetscReal *work;
} FsLines;

/* The axis must have been created. */
PetscErrorCode FsLinesSetUp(FsLines *lines, FsFieldKind kind, size_t count, PetscInt threads);
PetscErrorCode FsLinesDestroy(FsLines *lines);

/* Line l becomes the complex entry l of each of the pieces. */
void FsLinesForward(const FsLines *lines, const PetscReal field[], PetscInt stride,
                    PetscReal *const pieces[]);
void FsLinesBackward(const FsLines *lines, PetscReal *const pieces[], PetscReal scale,
                     PetscReal field[], PetscInt stride);

#endif
