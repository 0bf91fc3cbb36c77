/* An arbitrary radial function as Chebyshev polynomials on pieces, which are octaves halved until
   the function is resolved. It may be singular at the origin, and have kinks and jumps. */
#ifndef FREESPACE_KERNEL_PIECES_H
#define FREESPACE_KERNEL_PIECES_H

#include "base/compat.h"

enum { FS_PIECE_DEGREE = 24, FS_GAUSS_POINTS = 20 };

typedef struct {
  PetscReal low, high, c[FS_PIECE_DEGREE + 1];
  PetscReal mass, size; /* the integrals of f s^(d−1) and of its magnitude from 0 to `high` */
} FsPiece;

typedef struct {
  PetscInt dim, count;
  FsPiece *piece;
  PetscReal core;  /* the mass below the first piece */
  PetscReal power; /* if that diverges, the p ≥ 0 of f ~ s^(−d−p), and otherwise −1 */
  PetscReal error; /* the relative noise that no halving removed */
  PetscReal node[FS_GAUSS_POINTS], weight[FS_GAUSS_POINTS]; /* Gauss's rule on [0, 1] */
} FsPieces;

/* Gives f(s) and a bound on its round-off, or else says why not and returns false. */
enum { FS_REASON_LENGTH = 320 };
typedef PetscBool FsPiecesSampleFn(void *context, PetscReal s, PetscReal *value, PetscReal *noise,
                                   char reason[FS_REASON_LENGTH]);

typedef struct {
  const char *name; /* for messages */
  FsPiecesSampleFn *sample;
  void *context;
  PetscInt dim;
  PetscReal top;
  PetscReal finest; /* structure on a shorter scale counts by its mass alone */
  PetscBool entire; /* it has none, and is costly to sample */
} FsPiecesSource;

/* Not collective. If it cannot resolve the function, it leaves the cause in `reason`. */
PetscErrorCode FsPiecesCreate(const FsPiecesSource *source, FsPieces *pieces,
                              char reason[FS_REASON_LENGTH]);
PetscErrorCode FsPiecesDestroy(FsPieces *pieces);

void FsPieceEvaluate(const FsPiece *piece, const PetscReal s[FS_GAUSS_POINTS],
                     PetscReal values[FS_GAUSS_POINTS]);

/* At `count` values of s²; the two arrays may be the same. */
void FsPiecesEvaluate(const FsPieces *pieces, size_t count, const PetscReal squares[],
                      PetscReal values[]);

#endif
