/* A getter gives what set-up chose if there has been one, and otherwise what was set. */
#include "mat/operator.h"

#define BEGIN_GETTER(A, output)                                                                    \
  FsOperator *op;                                                                                  \
  PetscFunctionBegin;                                                                              \
  PetscCall(FsOperatorGet(A, &op));                                                                \
  PetscCheck(output, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The argument " #output " is NULL")

static const FsMatching *Matching(const FsOperator *op)
{
  return op->ready ? &op->problem.matching : &op->settings.matching;
}

PetscErrorCode MatFreeSpaceGetKernel(Mat A, FreeSpaceKernel *kernel)
{
  BEGIN_GETTER(A, kernel);
  *kernel = op->settings.kernel.name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetBoundary(Mat A, FreeSpaceBoundary boundary[])
{
  BEGIN_GETTER(A, boundary);
  PetscInt axes;
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscCall(PetscArraycpy(boundary, op->settings.boundary, axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetBasis(Mat A, FreeSpaceBasis *basis)
{
  BEGIN_GETTER(A, basis);
  *basis = op->settings.basis;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetConfinement(Mat A, PetscReal lengths[])
{
  BEGIN_GETTER(A, lengths);
  PetscInt count;
  PetscCall(FsOperatorMissingAxes(A, &count));
  PetscCall(PetscArraycpy(lengths, op->settings.confinement, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetTolerance(Mat A, PetscReal *tolerance)
{
  BEGIN_GETTER(A, tolerance);
  *tolerance = op->settings.tolerance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetMethod(Mat A, FreeSpaceMethod *method)
{
  BEGIN_GETTER(A, method);
  *method = op->settings.method->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetOrder(Mat A, PetscInt *order)
{
  BEGIN_GETTER(A, order);
  *order = Matching(op)->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetSigma(Mat A, PetscReal *sigma)
{
  BEGIN_GETTER(A, sigma);
  *sigma = Matching(op)->sigma;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetCenter(Mat A, PetscReal center[])
{
  BEGIN_GETTER(A, center);
  PetscInt axes;
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscCall(PetscArraycpy(center, Matching(op)->center, axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetExpansion(Mat A, PetscInt expansion[])
{
  BEGIN_GETTER(A, expansion);
  PetscInt axes;
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscCall(PetscArraycpy(expansion, Matching(op)->expansion, axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetSpacing(Mat A, PetscReal spacing[])
{
  BEGIN_GETTER(A, spacing);
  PetscInt axes;
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscCall(
      PetscArraycpy(spacing, op->ready ? op->problem.grid.spacing : op->settings.spacing, axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetThreads(Mat A, PetscInt *threads)
{
  BEGIN_GETTER(A, threads);
  *threads = op->settings.tuning.threads;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetPlanner(Mat A, FreeSpacePlanner *planner)
{
  BEGIN_GETTER(A, planner);
  *planner = op->settings.tuning.planner;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetWisdom(Mat A, const char *file[])
{
  BEGIN_GETTER(A, file);
  *file = *op->settings.wisdom ? op->settings.wisdom : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetCheck(Mat A, PetscBool *check)
{
  BEGIN_GETTER(A, check);
  *check = op->settings.check;
  PetscFunctionReturn(PETSC_SUCCESS);
}
