/* An operator with its vectors, and the comparison of its products with exact potentials. */
#ifndef FREESPACE_TESTS_FIXTURE_H
#define FREESPACE_TESTS_FIXTURE_H

#include "support/check.h"
#include "support/reference.h"

#include <freespace.h>

typedef struct {
  TestGrid grid;
  DM da;
  Mat A;
  Vec rho, phi, exact;
  PetscInt count;
  Gaussian density[6];
} Fixture;

/* The operator plans by estimate, and then takes the command line's options. The density is a
   signed sum of off-centre Gaussians in each component, as wide as the grid needs to resolve and
   hold them: 48 nodes a side are enough for round-off. */
PetscErrorCode FixtureCreate(const TestGrid *grid, Fixture *fixture);
PetscErrorCode FixtureDestroy(Fixture *fixture);

PetscErrorCode FixtureSetDensity(Fixture *fixture, PetscInt count, const Gaussian density[]);
PetscErrorCode FixtureSetKernel(Fixture *fixture, const TestKernel *kernel);

/* Each sets the kernel, and makes one check. */
PetscErrorCode CheckPotential(Fixture *fixture, const TestKernel *kernel, PetscReal bound,
                              const char name[]);
PetscErrorCode CheckGradient(Fixture *fixture, const TestKernel *kernel, PetscReal bound,
                             const char name[]);

/* Those of so many products, after set-up. */
PetscErrorCode CountAllocations(Fixture *fixture, int products, long *count);

/* Collective. The text of a file, or of MatView(), which goes through the file view.txt. */
PetscErrorCode ReadFile(const char name[], char text[], size_t room);
PetscErrorCode ReadView(Mat A, char text[], size_t room);

/* Sets up, and checks whether the view shows a far part. */
PetscErrorCode CheckSplit(const Fixture *f, int expected);

PetscMPIInt WorldSize(void);

#endif
