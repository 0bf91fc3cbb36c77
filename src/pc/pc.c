/* The PC type "freespace": its life cycle, and its free mode. */
#include "base/arguments.h"
#include "mat/embedded.h"
#include "mat/operator.h"
#include "pc/dirichlet.h"

#include <petsc/private/pcimpl.h>
#include <string.h>

static PetscErrorCode PCReset_FreeSpace(PC pc)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = pc->data;
  PetscCall(FsDirichletDestroy(&data->dirichlet));
  PetscCall(MatDestroy(&data->convolution));
  PetscCall(DMDestroy(&data->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_FreeSpace(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCReset_FreeSpace(pc));
  PetscCall(FsWarningsClear(&((PC_FreeSpace *)pc->data)->warnings));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the solver's DMDA, or else the one that made its matrices. */
static PetscErrorCode AdoptDMDA(PC pc)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = pc->data;
  DM candidates[3] = {pc->dm, NULL, NULL}, da = NULL;
  if (pc->pmat) PetscCall(MatGetDM(pc->pmat, &candidates[1]));
  if (pc->mat) PetscCall(MatGetDM(pc->mat, &candidates[2]));
  for (int i = 0; i < 3 && !da; i++) {
    PetscBool is_dmda;
    PetscCall(PetscObjectTypeCompare((PetscObject)candidates[i], DMDA, &is_dmda));
    if (is_dmda) da = candidates[i];
  }
  PetscCheck(da, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONGSTATE,
             "-pc_type freespace needs a DMDA, and neither the solver nor its matrix has one; call "
             "KSPSetDM() or SNESSetDM() with a DMDA, or create the matrix with DMCreateMatrix()");
  if (da == data->da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCReset_FreeSpace(pc));
  PetscCall(PetscObjectReference((PetscObject)da));
  data->da = da;
  pc->setupcalled = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLayout(PC pc, DM da)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PetscObjectComm((PetscObject)pc);
  FsGrid grid;
  PetscInt rows, columns;
  int relation;
  PetscCall(FsGridReadLayout(da, &grid));
  PetscCall(MatGetLocalSize(pc->pmat, &rows, &columns));
  PetscCallMPI(MPI_Comm_compare(comm, grid.comm, &relation));
  int same = (relation == MPI_IDENT || relation == MPI_CONGRUENT) && rows == columns &&
             (size_t)rows == FsBoxVolume(&grid.owned) * grid.dof;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_MIN, comm));
  PetscCheck(same, comm, PETSC_ERR_ARG_INCOMP,
             "-pc_type freespace needs a matrix on the global vectors of its DMDA of %" PetscInt_FMT
             " x %" PetscInt_FMT " x %" PetscInt_FMT " nodes with dof %" PetscInt_FMT
             ", but this one has another layout, as a subdomain's or a subset's would",
             grid.size[0], grid.size[1], grid.size[2], grid.dof);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same options may be meant for an operator of the host program. So the kernel and its
   screening stay as they are, and the parameters of other kernels are no mistake. */
PetscErrorCode FsPCReadOperatorOptions(PC pc)
{
  PetscFunctionBegin;
  Mat A = ((PC_FreeSpace *)pc->data)->convolution;
  FsOperator *op;
  const char *prefix;
  PetscCall(FsOperatorGet(A, &op));
  FsKernelSettings *kernel = &op->settings.kernel;
  const FsKernelSettings before = *kernel;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(MatSetOptionsPrefix(A, prefix));
  PetscCall(PetscObjectSetOptions((PetscObject)A, ((PetscObject)pc)->options));
  PetscCall(FsOperatorSetFromOptions(A));
  PetscCall(MatFreeSpaceSetKernel(A, before.name));
  const PetscInt place = FsParameterPlace(&before, &FsParameter_Screening);
  PetscCall(FsParameterSet(A, &FsParameter_Screening,
                           place < before.count ? &before.given[place].value : NULL));
  for (PetscInt i = 0; i < kernel->count; i++) kernel->given[i].used = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Creates the operator of free mode, or brings it up to date with the PC's settings. */
static PetscErrorCode UpdateConvolution(PC pc)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = pc->data;
  const FsPCSettings *settings = &data->settings;
  const PetscBool is_new = (PetscBool)!data->convolution;
  if (!is_new && !data->changed) PetscFunctionReturn(PETSC_SUCCESS);
  if (is_new) PetscCall(FsOperatorCreate(data->da, &data->convolution));
  if (is_new && data->from_options) PetscCall(FsPCReadOperatorOptions(pc));
  Mat A = data->convolution;
  data->changed = PETSC_FALSE;
  PetscCall(MatFreeSpaceSetKernel(A, settings->kernel));
  const FsValue screening = {.reals = {settings->screening}};
  PetscCall(
      FsParameterSet(A, &FsParameter_Screening, settings->screening >= 0 ? &screening : NULL));
  if (settings->threads) PetscCall(MatFreeSpaceSetThreads(A, settings->threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetOperator(PC pc, Mat *A)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = NULL;
  PetscCall(FsPCGetData(pc, &data));
  FS_CHECK_POINTER(A);
  PetscCheck(data->settings.boundary == PC_FREESPACE_BOUNDARY_FREE,
             PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONGSTATE,
             "The PC has an operator only in free mode; call PCFreeSpaceSetBoundary() first");
  PetscCall(AdoptDMDA(pc));
  PetscCall(UpdateConvolution(pc));
  *A = data->convolution;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetUp_FreeSpace(PC pc)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = pc->data;
  PetscCall(AdoptDMDA(pc));
  PetscCall(CheckLayout(pc, data->da));
  if (data->settings.boundary == PC_FREESPACE_BOUNDARY_FREE) {
    PetscCall(FsDirichletDestroy(&data->dirichlet));
    PetscCall(UpdateConvolution(pc));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FsDirichletSetUp(data->da, pc->pmat, &data->settings, &data->dirichlet));
  if (data->settings.screening > 0 && strcmp(data->settings.kernel, FREESPACE_KERNEL_YUKAWA) != 0)
    PetscCall(FsWarn(PetscObjectComm((PetscObject)pc), &data->warnings, "screening",
                     "The preconditioner's %s kernel ignores -pc_freespace_screening; leave that "
                     "out, or give -pc_freespace_kernel yukawa",
                     data->settings.kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_FreeSpace(PC pc, Vec b, Vec x)
{
  PetscFunctionBegin;
  const PC_FreeSpace *data = pc->data;
  if (data->dirichlet) PetscCall(FsDirichletApply(data->dirichlet, b, x));
  else PetscCall(MatMult(data->convolution, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApplyTranspose_FreeSpace(PC pc, Vec b, Vec x)
{
  PetscFunctionBegin;
  const PC_FreeSpace *data = pc->data;
  if (data->dirichlet) PetscCall(FsDirichletApplyTranspose(data->dirichlet, b, x));
  else PetscCall(MatMultTranspose(data->convolution, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCView_FreeSpace(PC pc, PetscViewer viewer)
{
  PetscFunctionBegin;
  const PC_FreeSpace *data = pc->data;
  const FsPCSettings *settings = &data->settings;
  PetscBool is_ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_ascii));
  if (!is_ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      PetscViewerASCIIPrintf(viewer, "  boundary: %s\n", FS_PC_BOUNDARIES[settings->boundary]));
  if (settings->boundary == PC_FREESPACE_BOUNDARY_FREE && data->convolution && pc->setupcalled) {
    PetscCall(PetscViewerASCIIPushTab(viewer));
    PetscCall(PetscViewerPushFormat(viewer, PETSC_VIEWER_ASCII_INFO));
    PetscCall(MatView(data->convolution, viewer));
    PetscCall(PetscViewerPopFormat(viewer));
    PetscCall(PetscViewerASCIIPopTab(viewer));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "  kernel: %s\n", settings->kernel));
  if (settings->screening >= 0 && !strcmp(settings->kernel, FREESPACE_KERNEL_YUKAWA))
    PetscCall(PetscViewerASCIIPrintf(viewer, "  screening: %g\n", settings->screening));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  symbol: %s\n", FS_PC_SYMBOLS[settings->symbol]));
  if (data->dirichlet && pc->setupcalled) PetscCall(FsDirichletView(data->dirichlet, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCCreate_FreeSpace(PC pc)
{
  PetscFunctionBegin;
  PC_FreeSpace *data;
  PetscCall(PetscNew(&data));
  data->settings = (FsPCSettings){.kernel = FREESPACE_KERNEL_POISSON, .screening = -1};
  pc->data = data;
  pc->ops->setfromoptions = PCSetFromOptions_FreeSpace;
  pc->ops->setup = PCSetUp_FreeSpace;
  pc->ops->apply = PCApply_FreeSpace;
  pc->ops->applytranspose = PCApplyTranspose_FreeSpace;
  pc->ops->view = PCView_FreeSpace;
  pc->ops->reset = PCReset_FreeSpace;
  pc->ops->destroy = PCDestroy_FreeSpace;
  PetscFunctionReturn(PETSC_SUCCESS);
}
