#include "binding/array/plan.h"

#include "binding/array/call.h"
#include "binding/array/start.h"
#include "binding/array/tiling.h"
#include "grid/grid.h"
#include "mat/embedded.h"
#include "transform/distribute/remap.h"

#include <stdint.h>
#include <stdlib.h>

/* The arrays of one product. The gradient takes one place for each axis. */
enum { DENSITY, POTENTIAL, GRADIENT, ARRAYS = GRADIENT + 3 };

/* The reals in one of PETSc's scalars. */
enum { STRIDE = sizeof(PetscScalar) / sizeof(PetscReal) };

struct FreeSpacePlanData {
  int lifespan;
  MPI_Comm comm, members; /* all ranks, and those of the operator */
  PetscInt dim;
  FsBox box;
  Mat A;

  /* The vectors have no values of their own, and borrow the caller's arrays. If those are not the
     DMDA's boxes, or its scalars are complex, they have values, which `remap` fills and empties. */
  Vec vectors[ARRAYS];
  FsRemap *remap;
  PetscReal *remap_work;
};

Mat FsPlanOperator(FreeSpacePlan plan)
{
  return plan->A;
}

int FsPlanDimension(FreeSpacePlan plan)
{
  return (int)plan->dim;
}

size_t FsPlanNodes(FreeSpacePlan plan)
{
  return FsBoxVolume(&plan->box);
}

static PetscErrorCode ReadGrid(int dim, const int sizes[], const int start[], const int count[],
                               PetscInt size[3], FsBox *box)
{
  for (int a = 0; a < 3; a++) {
    size[a] = a < dim ? sizes[a] : 1;
    box->start[a] = a < dim ? start[a] : 0;
    box->count[a] = a < dim ? count[a] : 1;
  }
  for (int a = 0; a < dim; a++) {
    PetscCheck(sizes[a] > 0, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "The %c axis has %d nodes; it needs at least two", 'x' + a, sizes[a]);
    PetscCheck(count[a] == 0 || (count[a] > 0 && start[a] >= 0 && start[a] <= sizes[a] - count[a]),
               PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "A box of %d nodes from node %d does not fit in the %d along %c; nodes count from 0",
               count[a], start[a], sizes[a], 'x' + a);
  }
  if (!FsBoxVolume(box)) *box = (FsBox){0};
  const double nodes = (double)size[0] * size[1] * size[2];
  PetscCheck(nodes < (double)PETSC_INT_MAX, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "The grid has %.3g nodes, too many for this PETSc's indices; use one with 64-bit ones",
             nodes);
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateRemap(FreeSpacePlan plan, DM da)
{
  FsGrid grid = {0};
  if (da) PetscCall(FsGridReadLayout(da, &grid));
  PetscCall(FsRemapCreate(plan->comm, &plan->box, &grid.owned, 1, &plan->remap));
  if (STRIDE == 1 && FsRemapIsIdentity(plan->remap)) return FsRemapDestroy(&plan->remap);
  PetscCall(PetscMalloc1(FsRemapWorkSize(plan->remap), &plan->remap_work));
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateOperator(FreeSpacePlan plan, DM da, const double spacing[])
{
  if (!da) return PETSC_SUCCESS;
  PetscCall(MatCreateFreeSpace(da, &plan->A));
  return MatFreeSpaceSetSpacing(plan->A, spacing);
}

PetscErrorCode FsPlanCreate(MPI_Comm comm, int dim, const int sizes[], const double spacing[],
                            const int start[], const int count[], FreeSpacePlan *plan)
{
  /* Not PETSc's memory, since the plan may outlive it. */
  FreeSpacePlan p = *plan = calloc(1, sizeof(**plan));
  PetscCheck(p, PETSC_COMM_SELF, PETSC_ERR_MEM, "Out of memory");
  *p = (struct FreeSpacePlanData){
      .lifespan = FsLifespan(), .comm = MPI_COMM_SELF, .members = MPI_COMM_NULL, .dim = dim};
  PetscMPIInt ranks;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks > 1) PetscCallMPI(MPI_Comm_dup(comm, &p->comm));

  PetscInt size[3];
  DM da = NULL;
  PetscCall(FsCallAgree(p->comm, ReadGrid(dim, sizes, start, count, size, &p->box)));
  PetscErrorCode status = FsCreateDMDAForBoxes(p->comm, dim, size, &p->box, &p->members, &da);
  if (!status) status = CreateRemap(p, da);
  if (!status) status = CreateOperator(p, da, spacing);
  PetscCall(DMDestroy(&da));
  return FsCallAgree(p->comm, status);
}

PetscErrorCode FsPlanCreateSerial(int dim, const int sizes[], const double spacing[],
                                  FreeSpacePlan *plan)
{
  return FsPlanCreate(MPI_COMM_SELF, dim, sizes, spacing, (const int[3]){0}, sizes, plan);
}

static PetscErrorCode SetUp(Mat A)
{
  PetscBool has_spacing;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mat_freespace_spacing", &has_spacing));
  PetscCheck(!has_spacing, PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
             "The spacing is an argument; leave out -mat_freespace_spacing");
  PetscCall(FsOperatorSetFromOptions(A));
  PetscCall(FsCallRefuseUnreadOptions());
  return MatFreeSpaceSetUp(A);
}

PetscErrorCode FsPlanSetUp(FreeSpacePlan plan)
{
  return FsCallAgree(plan->comm, plan->A ? SetUp(plan->A) : PETSC_SUCCESS);
}

/* `wanted` gets a bit for each array that is there. */
static PetscErrorCode CheckArrays(FreeSpacePlan plan, double *const arrays[ARRAYS], int *wanted)
{
  const size_t bytes = FsPlanNodes(plan) * sizeof(double);
  PetscCheck(arrays[DENSITY] || !bytes, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The density is NULL");
  for (int i = 0; i < ARRAYS; i++) {
    if (!arrays[i] || !bytes) continue;
    *wanted |= 1 << i;
    for (int j = 0; j < i; j++) {
      const uintptr_t a = (uintptr_t)arrays[i], b = (uintptr_t)arrays[j];
      PetscCheck(!b || (a > b ? a - b : b - a) >= bytes, PETSC_COMM_SELF, PETSC_ERR_ARG_IDN,
                 "The density, the potential and the gradient overlap; give each its own memory");
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckSameOutputs(FreeSpacePlan plan, int own, int wanted)
{
  PetscCheck(own == wanted || !FsPlanNodes(plan), PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
             "The ranks ask for different outputs; the potential, and the gradient, must be NULL "
             "on all of them or on none");
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateVector(FreeSpacePlan plan, Vec *vector)
{
  PetscInt local;
  if (!plan->A || *vector) return PETSC_SUCCESS;
  if (plan->remap) return MatCreateVecs(plan->A, vector, NULL);
  PetscCall(MatGetLocalSize(plan->A, &local, NULL));
  return VecCreateMPIWithArray(plan->members, 1, local, PETSC_DECIDE, NULL, vector);
}

/* Makes vector i stand for the caller's array. */
static PetscErrorCode Borrow(FreeSpacePlan plan, int i, double array[])
{
  PetscScalar *values = NULL;
  PetscCall(CreateVector(plan, &plan->vectors[i]));
  Vec vector = plan->vectors[i];
  if (!plan->remap) return vector ? VecPlaceArray(vector, (PetscScalar *)array) : PETSC_SUCCESS;
  if (i != DENSITY) return PETSC_SUCCESS;
  if (vector) PetscCall(VecGetArray(vector, &values));
  PetscCall(FsRemapForward(plan->remap, array, 1, (PetscReal *)values, STRIDE, plan->remap_work));
  return vector ? VecRestoreArray(vector, &values) : PETSC_SUCCESS;
}

static PetscErrorCode Return(FreeSpacePlan plan, int i, double array[])
{
  const PetscScalar *values = NULL;
  Vec vector = plan->vectors[i];
  if (!plan->remap) return vector ? VecResetArray(vector) : PETSC_SUCCESS;
  if (i == DENSITY) return PETSC_SUCCESS;
  if (vector) PetscCall(VecGetArrayRead(vector, &values));
  PetscCall(
      FsRemapBackward(plan->remap, (const PetscReal *)values, STRIDE, array, 1, plan->remap_work));
  return vector ? VecRestoreArrayRead(vector, &values) : PETSC_SUCCESS;
}

static PetscErrorCode Multiply(FreeSpacePlan plan, int wanted)
{
  Vec *v = plan->vectors;
  if (!plan->A || wanted == 1 << DENSITY) return PETSC_SUCCESS;
  if (!(wanted & 1 << GRADIENT)) return MatMult(plan->A, v[DENSITY], v[POTENTIAL]);
  if (!(wanted & 1 << POTENTIAL))
    return MatFreeSpaceMultGradient(plan->A, v[DENSITY], v + GRADIENT);
  return MatFreeSpaceMultWithGradient(plan->A, v[DENSITY], v[POTENTIAL], v + GRADIENT);
}

/* The transforms spread one NaN over all of the result, so one value of it spares a pass through
   the density. */
static PetscErrorCode CheckFinite(FreeSpacePlan plan, double *const arrays[ARRAYS])
{
  for (int i = POTENTIAL; i < ARRAYS && FsPlanNodes(plan); i++)
    PetscCheck(!arrays[i] || isfinite(arrays[i][0]), PETSC_COMM_SELF, PETSC_ERR_FP,
               "The density holds NaN or infinity, or values so large that the result overflows");
  return PETSC_SUCCESS;
}

static PetscErrorCode Convolve(FreeSpacePlan plan, double *const arrays[ARRAYS], int wanted)
{
  for (int i = 0; i < ARRAYS; i++)
    if (wanted & 1 << i) PetscCall(Borrow(plan, i, arrays[i]));
  PetscCall(FsCallAgree(plan->comm, Multiply(plan, wanted)));
  for (int i = 0; i < ARRAYS; i++)
    if (wanted & 1 << i) PetscCall(Return(plan, i, arrays[i]));
  return PETSC_SUCCESS;
}

static PetscErrorCode DestroyVectors(FreeSpacePlan plan)
{
  for (int i = 0; i < ARRAYS; i++) PetscCall(VecDestroy(&plan->vectors[i]));
  return PETSC_SUCCESS;
}

PetscErrorCode FsPlanApply(FreeSpacePlan plan, const double rho[], double phi[],
                           double *const gradient[])
{
  PetscCheck(plan->lifespan == FsLifespan(), PETSC_COMM_SELF, PETSC_ERR_ORDER,
             "PETSc has been finalised since this plan was made; make a new one");
  double *arrays[ARRAYS] = {(double *)rho, phi};
  for (PetscInt a = 0; gradient && a < plan->dim; a++) arrays[GRADIENT + a] = gradient[a];
  int own = 0, wanted;
  PetscCall(FsCallAgree(plan->comm, CheckArrays(plan, arrays, &own)));
  PetscCallMPI(MPI_Allreduce(&own, &wanted, 1, MPI_INT, MPI_BOR, plan->comm));
  PetscCall(FsCallAgree(plan->comm, CheckSameOutputs(plan, own, wanted)));

  /* A failure leaves the vectors locked, and with the caller's arrays. */
  const PetscErrorCode status = Convolve(plan, arrays, wanted);
  if (status) PetscCall(DestroyVectors(plan));
  return status ? status : FsCallAgree(plan->comm, CheckFinite(plan, arrays));
}

static PetscErrorCode DestroyObjects(FreeSpacePlan plan)
{
  PetscCall(DestroyVectors(plan));
  PetscCall(MatDestroy(&plan->A));
  PetscCall(FsRemapDestroy(&plan->remap));
  PetscCall(PetscFree(plan->remap_work));
  if (plan->comm == MPI_COMM_SELF) return PETSC_SUCCESS;
  if (plan->members != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(&plan->members));
  PetscCallMPI(MPI_Comm_free(&plan->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode FsPlanDestroy(FreeSpacePlan *plan)
{
  if (!*plan) return PETSC_SUCCESS;
  const PetscErrorCode status =
      (*plan)->lifespan == FsLifespan() ? DestroyObjects(*plan) : PETSC_SUCCESS;
  free(*plan);
  *plan = NULL;
  return status;
}
