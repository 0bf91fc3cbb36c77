/* The modes within a subspace, from the small matrices of the problem on an orthonormal basis of
   it. The words are those of linearization.h. Energies are in a unit that suits the state. */
#ifndef FREESPACE_NLS_MODES_RITZ_H
#define FREESPACE_NLS_MODES_RITZ_H

#include "nls/modes/dense.h"

typedef struct {
  PetscReal frequency, growth; /* the real and imaginary parts of ω */
  PetscReal energy[2]; /* the size of ⟨x, Lx⟩ for each half x, to measure errors against */
} FsRitzValue;

/* Column j of a matrix belongs to mode j. Modes that grow come first, and then the frequencies
   ascend. The half x = `own` solves Lx + `added` = i·`driven`, with `driven` in the basis of the
   other half. For a real state the factor i is left out. */
typedef struct {
  size_t count;
  FsRitzValue *value; /* the caller's, with room for the modes asked for */
  FsDense *own[2], *driven[2];
  FsDense *added[2]; /* mostly NULL */
} FsRitz;

/* At most `count` modes of a real state, from L₊, L₋, and the overlaps of their bases. The halves
   are f and g/ω. */
void FsRitzReal(FsPool *pool, const FsDense *plus, const FsDense *minus, const FsDense *overlap,
                size_t count, FsRitz *ritz);

/* The same for a complex state, from L and the matrix of the factor i. The halves are a and b, but
   for an imaginary frequency they are the growing and the decaying solution. */
void FsRitzComplex(FsPool *pool, const FsDense *hessian, const FsDense *twist, size_t count,
                   FsRitz *ritz);

#endif
