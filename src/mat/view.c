/* MatView: the settings, and what set-up chose if there has been one. */
#include "mat/operator.h"

#include <string.h>

static PetscErrorCode ViewList(PetscViewer viewer, const char name[], PetscInt count,
                               const PetscReal values[])
{
  PetscFunctionBegin;
  char text[128] = "";
  for (PetscInt a = 0; a < PetscMin(count, 3); a++) {
    const size_t used = strlen(text);
    snprintf(text + used, sizeof(text) - used, "%s%.10g", a ? ", " : "", values[a]);
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s: %s\n", name, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewKernel(const FsKernelSettings *kernel, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "kernel: %s\n", kernel->name));
  if (!strcmp(kernel->name, FREESPACE_KERNEL_YUKAWA))
    PetscCall(ViewList(viewer, "screening", 1, &kernel->screening));
  if (!strcmp(kernel->name, FREESPACE_KERNEL_RIESZ))
    PetscCall(ViewList(viewer, "exponent", 1, &kernel->exponent));
  if (!strcmp(kernel->name, FREESPACE_KERNEL_USER))
    PetscCall(PetscViewerASCIIPrintf(viewer, "symbol: %s, profile: %s\n",
                                     kernel->symbol ? "given" : "not given",
                                     kernel->profile ? "given" : "not given"));
  if (!strcmp(kernel->name, FREESPACE_KERNEL_DIPOLAR)) {
    PetscCall(ViewList(viewer, "dipole", 3, kernel->dipole));
    PetscCall(ViewList(viewer, "dipole2", 3, kernel->dipole2));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewMatching(const FsMatching *matching, PetscInt axes, PetscBool has_center,
                                   PetscViewer viewer)
{
  PetscFunctionBegin;
  const PetscInt *S = matching->expansion;
  if (matching->order != FREESPACE_ORDER_DEFAULT)
    PetscCall(PetscViewerASCIIPrintf(viewer, "order: %" PetscInt_FMT "\n", matching->order));
  if (matching->sigma > 0) PetscCall(ViewList(viewer, "sigma", 1, &matching->sigma));
  if (has_center) PetscCall(ViewList(viewer, "center", axes, matching->center));
  if (S[0]) PetscCall(ViewList(viewer, "expansion", axes, (const PetscReal[]){S[0], S[1], S[2]}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatView_FreeSpace(Mat A, PetscViewer viewer)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscBool ascii;
  PetscInt axes;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(FsOperatorAxisCount(A, &axes));
  const FsSettings *settings = &op->settings;
  PetscCall(ViewKernel(&settings->kernel, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "method: %s%s\n", settings->method->name,
                                   op->ready ? "" : " (not set up yet)"));
  PetscCall(ViewMatching(op->ready ? &op->problem.matching : &settings->matching, axes,
                         (PetscBool)(settings->has_center || (op->ready && !op->method->symmetric)),
                         viewer));
  if (op->ready) {
    const PetscInt *n = op->problem.grid.size;
    PetscCall(ViewList(viewer, "nodes", axes, (const PetscReal[]){n[0], n[1], n[2]}));
    n = op->problem.coarse_size;
    if (n[0])
      PetscCall(ViewList(viewer, "coarse nodes", axes, (const PetscReal[]){n[0], n[1], n[2]}));
  }
  if (op->ready || settings->has_spacing)
    PetscCall(ViewList(viewer, "spacing", axes,
                       op->ready ? op->problem.grid.spacing : settings->spacing));
  PetscCall(PetscViewerASCIIPrintf(viewer, "threads: %" PetscInt_FMT ", planner: %s\n",
                                   settings->tuning.threads,
                                   FS_PLANNER_NAMES[settings->tuning.planner]));
  if (*settings->wisdom)
    PetscCall(PetscViewerASCIIPrintf(viewer, "wisdom: %s\n", settings->wisdom));
  PetscFunctionReturn(PETSC_SUCCESS);
}
