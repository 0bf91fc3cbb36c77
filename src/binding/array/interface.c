/* The functions of freespacearray.h. */
#include "binding/array/call.h"
#include "binding/array/plan.h"
#include "binding/array/start.h"

#include "base/arguments.h"

#include <string.h>

typedef struct {
  int dim;
  const int *sizes, *start, *count;
  const double *spacing;
  const char *options;
} Arguments;

static PetscErrorCode CheckOwnArguments(Arguments given, FreeSpacePlan *plan)
{
  PetscCheck(given.dim >= 1 && given.dim <= 3, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A grid has 1 to 3 axes, not %d", given.dim);
  const void *const pointers[] = {given.sizes, given.spacing, given.start, given.count, plan};
  static const char *const names[] = {"sizes", "spacing", "start", "count", "plan"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++)
    PetscCheck(pointers[i], PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The argument %s is NULL",
               names[i]);
  return FsCallInsertOptions(given.options);
}

/* The options are compared by a hash of their text. */
static PetscErrorCode CheckSameArguments(MPI_Comm comm, Arguments given)
{
  struct {
    double sizes[3], spacing[3], options;
  } own = {0}, first;
  unsigned hash = 0;
  for (const char *c = given.options; c && *c; c++) hash = 31 * hash + (unsigned char)*c;
  own.options = hash;
  for (int a = 0; a < given.dim; a++)
    own.sizes[a] = given.sizes[a], own.spacing[a] = given.spacing[a];
  first = own;
  PetscCallMPI(MPI_Bcast(&first, sizeof(first), MPI_BYTE, 0, comm));
  /* NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a NaN is refused later, by name */
  PetscCheck(!memcmp(&own, &first, sizeof(own)), PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
             "The ranks give different sizes, spacings or options. These describe the whole grid, "
             "and only start and count may differ");
  return PETSC_SUCCESS;
}

static PetscErrorCode Create(MPI_Comm comm, Arguments given, FreeSpacePlan *plan)
{
  PetscCheck(comm && comm != MPI_COMM_NULL, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL,
             "The communicator is null");
  PetscCall(FsCallAgree(comm, CheckOwnArguments(given, plan)));
  PetscCall(FsCallAgree(comm, CheckSameArguments(comm, given)));
  FreeSpacePlan made;
  PetscErrorCode status =
      FsPlanCreate(comm, given.dim, given.sizes, given.spacing, given.start, given.count, &made);
  if (!status) status = FsPlanSetUp(made);
  if (status) PetscCall(FsPlanDestroy(&made));
  if (plan) *plan = made;
  return status;
}

int FreeSpacePlanCreate(int dim, const int sizes[], const double spacing[], const char options[],
                        FreeSpacePlan *plan)
{
  const int start[3] = {0, 0, 0};
  FsCall call;
  if (plan) *plan = NULL;
  PetscErrorCode status = FsCallBegin(&call);
  if (!status)
    status = Create(MPI_COMM_SELF, (Arguments){dim, sizes, start, sizes, spacing, options}, plan);
  return FsCallEnd(&call, status);
}

int FreeSpacePlanCreateMPIFortran(int comm, int dim, const int sizes[], const double spacing[],
                                  const int start[], const int count[], const char options[],
                                  FreeSpacePlan *plan)
{
  FsCall call;
  if (plan) *plan = NULL;
  PetscErrorCode status = FsCallBegin(&call);
  if (!status)
    status =
        Create(MPI_Comm_f2c(comm), (Arguments){dim, sizes, start, count, spacing, options}, plan);
  return FsCallEnd(&call, status);
}

static PetscErrorCode Apply(FreeSpacePlan plan, const double rho[], double phi[], double gradient[])
{
  FS_CHECK_POINTER(plan);
  double *components[3] = {NULL, NULL, NULL};
  for (int a = 0; gradient && a < FsPlanDimension(plan); a++)
    components[a] = gradient + (size_t)a * FsPlanNodes(plan);
  return FsPlanApply(plan, rho, phi, components);
}

int FreeSpacePlanApply(FreeSpacePlan plan, const double rho[], double phi[], double gradient[])
{
  FsCall call;
  PetscErrorCode status = FsCallBegin(&call);
  if (!status) status = Apply(plan, rho, phi, gradient);
  return FsCallEnd(&call, status);
}

int FreeSpacePlanDestroy(FreeSpacePlan *plan)
{
  FsCall call;
  if (!plan || !*plan) return 0;
  if (!FsLifespan()) return (int)FsPlanDestroy(plan);
  PetscErrorCode status = FsCallBegin(&call);
  if (!status) status = FsPlanDestroy(plan);
  return FsCallEnd(&call, status);
}

const char *FreeSpaceGetErrorMessage(void)
{
  return FsCallMessage();
}
