/* The engine's first and last step: transforms along x, between whole lines and k_x planes. */
#ifndef FREESPACE_TRANSFORM_LINES_H
#define FREESPACE_TRANSFORM_LINES_H

#include "transform/axis.h"
#include "transform/fourier.h"

typedef struct {
  FsAxis axis;
  FsFieldKind kind;
  size_t count; /* lines on this rank */
  PetscInt planes, threads;
  PetscInt batch;      /* complex transforms whose results are transposed together */
  size_t (*places)[2]; /* [plane]: the offsets of k_x and −k_x in a spectrum */
  size_t work_size;    /* for each thread */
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
