/* Small vectors and matrices as plain arrays that every rank holds whole. */
#ifndef FREESPACE_TESTS_DENSE_H
#define FREESPACE_TESTS_DENSE_H

#include "base/compat.h"

#include <petscmat.h>

enum { DENSE_ROOM = 48 };

typedef struct {
  PetscScalar at[DENSE_ROOM][DENSE_ROOM];
} Dense;

/* Collective, and in PETSc's ordering. */
PetscErrorCode VectorToArray(Vec x, PetscScalar array[DENSE_ROOM]);
PetscErrorCode ArrayToVector(const PetscScalar array[], Vec x);

/* Collective. Finds the entries by one product for each column. */
PetscErrorCode MatrixToDense(Mat A, Dense *dense);

/* Collective. A MATAIJ with these entries, and with the layout of `like`. */
PetscErrorCode DenseToMatrix(const Dense *dense, Vec like, Mat *A);

#endif
