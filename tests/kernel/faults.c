/* Users' kernels that cannot be used, or not to round-off, are refused or warned of on every rank.
 */
// test: ranks=1,2 quick
#include "support/methods.h"

typedef enum {
  SOUND,
  NOT_A_NUMBER,
  NOT_A_NUMBER_ON_ONE_RANK,
  DIFFERENT_ON_ONE_RANK,
  FAILS,
  LOGARITHMIC,
  CHIRP,
  SINGLE_PRECISION,
  BAND_LIMITED,
  ZERO
} Fault;

/* exp(−x²/2), which in 1D is its own transform but for a factor √(2π). */
static PetscErrorCode Faulty(PetscReal x, PetscReal *value, void *context)
{
  const Fault fault = *(const Fault *)context;
  const int last_rank = PetscGlobalRank == WorldSize() - 1;
  *value = exp(-0.5 * x * x);
  if (fault == NOT_A_NUMBER || (fault == NOT_A_NUMBER_ON_ONE_RANK && last_rank))
    *value = sqrt(fabs(x - 3) - 0.1);
  if (fault == DIFFERENT_ON_ONE_RANK && last_rank) *value *= 2;
  if (fault == LOGARITHMIC) *value /= x;
  if (fault == CHIRP) *value *= sin(1e7 * x * x);
  if (fault == SINGLE_PRECISION) *value = (float)*value;
  if (fault == BAND_LIMITED) *value = x < 5;
  if (fault == ZERO) *value = 0;
  return fault == FAILS ? PETSC_ERR_USER : PETSC_SUCCESS;
}

static PetscErrorCode SetUp(Mat A, int symbol, int profile, Fault fault)
{
  PetscFunctionBegin;
  static Fault context;
  context = fault;
  PetscCall(
      MatFreeSpaceSetUserKernel(A, symbol ? Faulty : NULL, profile ? Faulty : NULL, &context));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(CubeCreate(1, 64, 8, 0.75, (const PetscReal[]){0, 0, 0}, &f));
  PetscCall(MatFreeSpaceSetKernel(f.A, "user"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "MatFreeSpaceSetUserKernel"));
  PetscCall(CheckRefused(SetUp(f.A, 0, 0, SOUND), "both are NULL"));
  for (int m = 0; m < 2; m++) {
    PetscCall(MatFreeSpaceSetMethod(f.A, m ? "folded" : "fs"));
    PetscCall(CheckRefused(SetUp(f.A, 1, 0, NOT_A_NUMBER), "must be finite"));
    PetscCall(CheckRefused(SetUp(f.A, 0, 1, NOT_A_NUMBER_ON_ONE_RANK), "must be finite"));
    PetscCall(CheckRefused(SetUp(f.A, 0, 1, FAILS), "returned error"));
    PetscCall(CheckRefused(SetUp(f.A, 1, 0, LOGARITHMIC), "give the profile too"));
    PetscCall(CheckRefused(SetUp(f.A, 0, 1, LOGARITHMIC), "at the origin"));
  }
  if (WorldSize() > 1)
    PetscCall(CheckRefused(SetUp(f.A, 1, 0, DIFFERENT_ON_ONE_RANK), "same on every rank"));
  PetscCall(CheckRefused(SetUp(f.A, 0, 1, CHIRP), "cannot resolve"));
  PetscCall(SetUp(f.A, 1, 1, SOUND));
  PetscCall(CheckWarning(f.A, "0.398942 times the transform", "another convention"));
  PetscCall(SetUp(f.A, 1, 0, BAND_LIMITED));
  PetscCall(CheckWarning(f.A, "far outside the box", "a symbol with a jump"));

  PetscCall(SetUp(f.A, 0, 1, SOUND));
  PetscCall(MatMult(f.A, f.rho, f.exact));
  PetscCall(SetUp(f.A, 0, 1, SINGLE_PRECISION));
  PetscCall(CheckWarning(f.A, "reached only", "single precision"));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-7, "a profile in single precision"));

  PetscReal norm;
  PetscCall(SetUp(f.A, 0, 1, ZERO));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(VecNorm(f.phi, NORM_1, &norm));
  PetscCall(CheckTrue(norm == 0, "a zero kernel"));
  PetscCall(MatFreeSpaceSetMethod(f.A, "ktm"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "user kernel"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
