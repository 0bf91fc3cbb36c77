/* The rows that fix a node's value: those on the boundary of the box, and any others without
   couplings. They are solved by their diagonal, apart from the rest. */
#ifndef FREESPACE_PC_FIXED_H
#define FREESPACE_PC_FIXED_H

#include "pc/scaling.h"

typedef struct {
  PetscInt count;
  PetscInt *entry;      /* in the local part of a vector */
  PetscScalar *inverse; /* one over each row's diagonal entry */
  PetscBool coupled;    /* on every rank: some other row has a fixed node's column */
  PetscInt neighbour_count;
  PetscInt *neighbour; /* the entries of the rows that have a fixed node's column */
  Mat block;           /* those rows of the operator, if it is sparse */
  Vec product;         /* a work vector for the block */
} FsFixedRows;

/* Collective. Adds the fixed rows of one component, with one product. */
PetscErrorCode FsFixedRowsAdd(FsFixedRows *rows, const FsGrid *grid, PetscInt component,
                              const FsSineBox *box, const FsScaledOperator *op);

/* Collective. Ends the set-up, after the last component has been added. */
PetscErrorCode FsFixedRowsFinish(FsFixedRows *rows, Mat A);
PetscErrorCode FsFixedRowsClear(FsFixedRows *rows);

/* On the fixed rows, x = (b − less) / diagonal. `less` may be NULL. */
PetscErrorCode FsFixedRowsSolve(const FsFixedRows *rows, Vec b, Vec less, Vec x);
PetscErrorCode FsFixedRowsZero(const FsFixedRows *rows, Vec x);

/* Collective. x = b − A (the fixed values that b gives), on the other rows. */
PetscErrorCode FsFixedRowsLift(const FsFixedRows *rows, const FsScaledOperator *op, Vec b, Vec x);

#endif
