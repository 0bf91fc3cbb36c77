/* Checks for the C tests. Each is collective on PETSC_COMM_WORLD, fails if it fails on any rank,
   and prints one line, "ok …" or "not ok …". The program goes on after a failure. */
#ifndef FREESPACE_TESTS_CHECK_H
#define FREESPACE_TESTS_CHECK_H

#include "base/compat.h"

#include <petscvec.h>

/* Initialises PETSc, runs `tests` and gives main() its exit status. */
int TestMain(int argc, char **argv, PetscErrorCode (*tests)(void));

PetscErrorCode CheckTrue(int condition, const char name[], ...)
    __attribute__((format(printf, 2, 3)));

/* value ≤ bound; NaN fails. */
PetscErrorCode CheckBelow(PetscReal value, PetscReal bound, const char name[], ...)
    __attribute__((format(printf, 3, 4)));

/* max |result − expected| / max |expected| ≤ bound. */
PetscErrorCode CheckClose(Vec result, Vec expected, PetscReal bound, const char name[], ...)
    __attribute__((format(printf, 4, 5)));
PetscErrorCode RelativeError(Vec result, Vec expected, PetscReal *error);

/* The call fails on every rank, with a message that contains `words`. */
#define CheckRefused(call, words) (CatchErrors(), CheckCaught((call), (words), #call))
void CatchErrors(void);
PetscErrorCode CheckCaught(PetscErrorCode status, const char words[], const char name[]);

#endif
