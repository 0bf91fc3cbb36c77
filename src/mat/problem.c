/* From the user's settings to the problem that a method is set up for. */
#include "mat/operator.h"

#include "method/spectrum.h"

void FsSettingsDefaults(FsSettings *settings)
{
  settings->kernel.name = FREESPACE_KERNEL_POISSON;
  settings->method = &FsMethod_Folded;
  settings->matching.order = FREESPACE_ORDER_DEFAULT;
  settings->tuning = FS_DEFAULT_TUNING;
}

FsKernelSpace FsSettingsSpace(const FsSettings *settings, PetscInt dim)
{
  FsKernelSpace space = {.dim = dim,
                         .basis = settings->basis,
                         .confinement = {settings->confinement[0], settings->confinement[1]}};
  if (space.confinement[1] == 0) space.confinement[1] = space.confinement[0]; /* set on a 2D DM */
  for (PetscInt a = 0; a < dim; a++)
    space.periodic_axes += settings->boundary[a] == FREESPACE_BOUNDARY_PERIODIC;
  return space;
}

PetscErrorCode FsOperatorReadGrid(Mat A, const FsOperator *op, FsGrid *grid)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(FsGridReadLayout(da, grid));
  PetscCall(FsOperatorCheckLists(A, op, grid->dim));
  PetscCall(FsGridRead(da, op->settings.has_spacing ? op->settings.spacing : NULL, grid));
  grid->comm = PetscObjectComm((PetscObject)A);
  for (PetscInt a = 0; a < grid->dim; a++)
    grid->wraps[a] = (PetscBool)(op->settings.boundary[a] == FREESPACE_BOUNDARY_PERIODIC);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What changes the answer is refused by a method that does not take it. */
static PetscErrorCode CheckMethodSuits(MPI_Comm comm, const FsMethod *method,
                                       const FsKernelSpace *space)
{
  PetscFunctionBegin;
  const char *what = NULL;
  if (space->periodic_axes) what = "periodic axes (-mat_freespace_boundary)";
  else if (space->confinement[0] > 0) what = "confinement (-mat_freespace_confinement)";
  else if (space->basis == FREESPACE_BASIS_CELL) what = "cell basis (-mat_freespace_basis)";
  else if (space->basis == FREESPACE_BASIS_LATTICE) what = "lattice basis (-mat_freespace_basis)";
  PetscCheck(!what || method->takes & FS_TAKES_GEOMETRY, comm, PETSC_ERR_SUP,
             "The %s method takes no %s; use -mat_freespace_method folded", method->name, what);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value that some kernel has used was no mistake, even if the next kernel leaves it aside. */
static PetscErrorCode WarnOfIgnoredParameters(MPI_Comm comm, FsKernelSettings *settings,
                                              FsWarnings *warnings)
{
  PetscFunctionBegin;
  const FsKernelType *type = NULL;
  PetscCall(FsKernelFindType(comm, settings->name, &type));
  for (FsGiven *given = settings->given; given < settings->given + settings->count; given++) {
    const FsParameter *parameter = given->parameter;
    if (FsKernelTakes(type, parameter)) given->used = PETSC_TRUE;
    if (given->used || (parameter->zero_is_none && given->value.reals[0] == 0)) continue;
    char others[256];
    PetscCall(FsKernelsThatTake(parameter, others, sizeof(others)));
    PetscCall(FsWarn(comm, warnings, parameter->name,
                     "The %s kernel ignores the %s (%s%s); leave that out, or choose a kernel that "
                     "takes it: %s",
                     type->name, parameter->name, parameter->count ? "-mat_freespace_" : "",
                     parameter->count ? parameter->name : parameter->setter, others));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfIgnoredSettings(FsSettings *settings, FsProblem *problem)
{
  PetscFunctionBegin;
  static const struct {
    unsigned flag;
    const char *name, *topic;
  } SETTINGS[] = {{FS_TAKES_ORDER, "order", "ignored order"},
                  {FS_TAKES_SIGMA, "sigma", "ignored sigma"},
                  {FS_TAKES_CENTER, "center", "ignored center"},
                  {FS_TAKES_EXPANSION, "expansion", "ignored expansion"},
                  {FS_TAKES_TOLERANCE, "tolerance", "ignored tolerance"}};
  const unsigned usually = settings->method->takes | FS_TAKES_EXPANSION;
  unsigned takes = usually;
  if (!FsCanMatchImpulse(&problem->kernel)) {
    takes &= ~(unsigned)(FS_TAKES_ORDER | FS_TAKES_SIGMA | FS_TAKES_EXPANSION);
    FsMatching defaults = {.order = FREESPACE_ORDER_DEFAULT};
    PetscCall(PetscArraycpy(defaults.center, problem->matching.center, 3));
    problem->matching = defaults;
  }
  settings->unused &= ~takes;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(SETTINGS); i++)
    if (settings->unused & SETTINGS[i].flag)
      PetscCall(
          FsWarn(problem->grid.comm, problem->warnings, SETTINGS[i].topic,
                 "The %s method ignores the %s (-mat_freespace_%s)%s; leave that out",
                 settings->method->name, SETTINGS[i].name, SETTINGS[i].name,
                 usually & SETTINGS[i].flag ? " with this boundary, basis or confinement" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorCreateProblem(FsOperator *op, const FsGrid *grid)
{
  PetscFunctionBegin;
  FsSettings *settings = &op->settings;
  FsProblem *problem = &op->problem;
  *problem = (FsProblem){.grid = *grid,
                         .basis = settings->basis,
                         .tolerance = settings->tolerance,
                         .matching = settings->matching,
                         .tuning = settings->tuning,
                         .warnings = &op->warnings};
  if (!settings->has_center) PetscCall(PetscArraycpy(problem->matching.center, grid->center, 3));
  const FsKernelSpace space = FsSettingsSpace(settings, grid->dim);
  PetscCall(CheckMethodSuits(grid->comm, settings->method, &space));
  PetscCall(FsKernelCreate(grid->comm, &settings->kernel, &space, &problem->kernel));
  PetscCall(WarnOfIgnoredParameters(grid->comm, &settings->kernel, &op->warnings));
  PetscCall(WarnOfIgnoredSettings(settings, problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
