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

static PetscErrorCode ViewKernel(const FsKernelSettings *settings, PetscViewer viewer)
{
  PetscFunctionBegin;
  const FsKernelType *type = NULL;
  PetscCall(FsKernelFindType(PetscObjectComm((PetscObject)viewer), settings->name, &type));
  PetscCall(PetscViewerASCIIPrintf(viewer, "kernel: %s\n", type->name));
  if (type->view) PetscCall(type->view(settings, viewer));
  for (const FsParameter *const *p = type->parameters; !type->view && *p; p++)
    PetscCall(ViewList(viewer, (*p)->name, (*p)->count, FsParameterValue(settings, *p)->reals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only what differs from the defaults is shown. */
static PetscErrorCode ViewGeometry(Mat A, const FsSettings *settings, PetscInt axes,
                                   PetscViewer viewer)
{
  PetscFunctionBegin;
  char text[64] = "";
  PetscInt missing;
  for (PetscInt a = 0; a < axes; a++) {
    PetscCall(PetscStrlcat(text, a ? ", " : "", sizeof(text)));
    PetscCall(PetscStrlcat(text, FS_BOUNDARY_NAMES[settings->boundary[a]], sizeof(text)));
  }
  if (FsSettingsSpace(settings, axes).periodic_axes)
    PetscCall(PetscViewerASCIIPrintf(viewer, "boundary: %s\n", text));
  if (settings->basis != FREESPACE_BASIS_SPECTRAL)
    PetscCall(PetscViewerASCIIPrintf(viewer, "basis: %s\n", FS_BASIS_NAMES[settings->basis]));
  PetscCall(FsOperatorMissingAxes(A, &missing));
  if (settings->confinement[0] > 0)
    PetscCall(ViewList(viewer, "confinement", missing, settings->confinement));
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
  PetscCall(ViewGeometry(A, settings, axes, viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "method: %s%s\n", settings->method->name,
                                   op->ready ? "" : " (not set up yet)"));
  if (settings->tolerance > 0) PetscCall(ViewList(viewer, "tolerance", 1, &settings->tolerance));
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
