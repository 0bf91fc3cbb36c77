/* Choosing a method, the paper's test problem, and checks on warnings. */
#ifndef FREESPACE_TESTS_METHODS_H
#define FREESPACE_TESTS_METHODS_H

#include "support/fixture.h"

/* One expansion for all axes; zero leaves it to the method. */
PetscErrorCode UseMethod(Mat A, FreeSpaceMethod method, PetscInt order, PetscInt expansion);

/* A cube [−half_width, half_width)^d of `size` nodes a side with one isotropic Gaussian. */
PetscErrorCode CubeCreate(PetscInt dim, PetscInt size, PetscReal half_width, PetscReal width,
                          const PetscReal center[3], Fixture *fixture);

/* [−16, 16)^d with h = ¼ and ρ = exp(−|x − (1, 2, 3)|²/4). The default σ is then the paper's 2. */
PetscErrorCode PaperCreate(PetscInt dim, Fixture *fixture);

/* Sets the kernel, and puts its exact potential in the fixture. */
PetscErrorCode UseKernel(Fixture *fixture, const TestKernel *kernel);

/* The error of a product against that potential. */
PetscErrorCode ProductError(Fixture *fixture, PetscReal *error);

/* Set-up warns with these words, or not at all if they are NULL. */
PetscErrorCode CheckWarning(Mat A, const char words[], const char name[]);

#endif
