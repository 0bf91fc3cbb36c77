/* A density's moments, and the coefficients γ of the derivatives of a Gaussian that match them. */
#include "base/arguments.h"
#include "mat/operator.h"
#include "method/moment_matching.h"

/* FsMomentsMeasure() gives both kinds in units of σ^|α|, which are taken out here. */
static PetscErrorCode Measure(const FsGrid *grid, const FsGaussian *gaussian, FsMomentKind kind,
                              PetscInt threads, Vec rho, PetscScalar result[])
{
  PetscFunctionBegin;
  FsMoments *moments = NULL;
  FsSeries series;
  const PetscScalar *values;
  const size_t fields = (size_t)FsGridFields(grid), side = (size_t)gaussian->order + 1;
  PetscCall(FsMomentsCreate(grid, gaussian, kind, threads, &moments));
  PetscCall(FsSeriesCreate(grid->dim, gaussian->order, &series));
  PetscCall(VecGetArrayRead(rho, &values));
  for (size_t f = 0; f < fields; f++) {
    PetscCall(FsMomentsMeasure(moments, (const PetscReal *)values + f, (PetscInt)fields, &series));
    for (size_t i = 0; i < FsSeriesSize(&series); i++) {
      const PetscInt degree = (PetscInt)(i % side + i / side % side + i / side / side);
      ((PetscReal *)result)[i * fields + f] =
          degree <= gaussian->order ? series.c[i] * PetscPowRealInt(gaussian->sigma, degree) : 0;
    }
  }
  PetscCall(VecRestoreArrayRead(rho, &values));
  PetscCall(FsSeriesDestroy(&series));
  PetscCall(FsMomentsDestroy(&moments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceComputeMoments(Mat A, Vec rho, PetscInt order, PetscScalar moments[],
                                          PetscScalar gamma[])
{
  PetscFunctionBegin;
  FsOperator *op;
  FsGrid grid;
  PetscCall(FsOperatorGet(A, &op));
  FS_CHECK_OBJECT(rho, VEC_CLASSID, "Vec");
  PetscValidLogicalCollectiveInt(A, order, 3);
  PetscValidLogicalCollectiveBool(A, (PetscBool)(moments != NULL), 4);
  PetscValidLogicalCollectiveBool(A, (PetscBool)(gamma != NULL), 5);
  PetscCall(FsOperatorReadGrid(A, op, &grid));
  PetscCheck(order >= 0 && order <= FS_MAX_ORDER, grid.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The moments' order must be from 0 to %d, not %" PetscInt_FMT, FS_MAX_ORDER, order);
  PetscCall(FsGridCheckVector(&grid, rho, "density"));
  /* Any method's centre and sigma serve here, so a later set-up must not call them ignored. */
  op->settings.unused &= ~(unsigned)(FS_TAKES_CENTER | FS_TAKES_SIGMA);
  const FsSettings *settings = &op->settings;
  const PetscReal *center = settings->has_center ? settings->matching.center : grid.center;
  const PetscReal sigma = settings->matching.sigma;
  const FsGaussian gaussian = {
      order, sigma > 0 ? sigma : FsDefaultSigma(&grid), {center[0], center[1], center[2]}};
  const PetscInt threads = settings->tuning.threads;
  if (moments) PetscCall(Measure(&grid, &gaussian, FS_MOMENTS_PLAIN, threads, rho, moments));
  if (gamma) PetscCall(Measure(&grid, &gaussian, FS_MOMENTS_MATCHING, threads, rho, gamma));
  PetscFunctionReturn(PETSC_SUCCESS);
}
