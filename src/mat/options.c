/* The options database. Every value goes through its setter. */
#include "mat/operator.h"

#include <petsc/private/petscimpl.h>
#include <string.h>

const char *const FS_PLANNER_NAMES[] = {
    "estimate", "measure", "patient", "FreeSpacePlanner", "FREESPACE_PLANNER_", NULL};

const char *const FS_BOUNDARY_NAMES[] = {"free", "periodic"};
const char *const FS_BASIS_NAMES[] = {"spectral",         "cell", "lattice", "FreeSpaceBasis",
                                      "FREESPACE_BASIS_", NULL};

static const char *const LIST_NAMES[FS_LIST_COUNT] = {"center", "expansion", "spacing", "boundary",
                                                      "confinement"};

/* Room for more entries than any option takes, so that too long a list is seen. */
enum { ROOM = 8 };

PetscErrorCode FsOperatorCheckLists(Mat A, const FsOperator *op, PetscInt dim)
{
  PetscFunctionBegin;
  for (int list = 0; list < FS_LIST_COUNT; list++) {
    const PetscInt count = op->settings.listed[list];
    const PetscInt axes = list == FS_LIST_CONFINEMENT ? 3 - dim : dim;
    PetscCheck(count <= 1 || count == axes, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
               "-mat_freespace_%s has %" PetscInt_FMT " values; give one, or one for each of the "
               "grid's %" PetscInt_FMT " %saxes",
               LIST_NAMES[list], count, axes, list == FS_LIST_CONFINEMENT ? "missing " : "");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under -dm_mat_type the options are read before the Mat has its DM, so set-up checks a list's
   length. */
static PetscErrorCode SetList(Mat A, FsOperator *op, FsList list, PetscInt count,
                              PetscReal values[])
{
  PetscFunctionBegin;
  MPI_Comm comm = PetscObjectComm((PetscObject)A);
  PetscCheck(count > 0, comm, PETSC_ERR_ARG_SIZ, "-mat_freespace_%s needs a value",
             LIST_NAMES[list]);
  for (PetscInt a = count; a < 3; a++) values[a] = values[0];
  if (list == FS_LIST_CENTER) PetscCall(MatFreeSpaceSetCenter(A, values));
  if (list == FS_LIST_SPACING) PetscCall(MatFreeSpaceSetSpacing(A, values));
  if (list == FS_LIST_CONFINEMENT) PetscCall(MatFreeSpaceSetConfinement(A, values));
  if (list == FS_LIST_EXPANSION) {
    PetscInt whole[3];
    for (int a = 0; a < 3; a++) {
      PetscCheck(
          values[a] == floor(values[a]) && fabs(values[a]) < 2e9, comm, PETSC_ERR_ARG_OUTOFRANGE,
          "The expansion must be a whole number from 1 to %d, not %g", FS_MAX_EXPANSION, values[a]);
      whole[a] = (PetscInt)values[a];
    }
    PetscCall(MatFreeSpaceSetExpansion(A, whole));
  }
  op->settings.listed[list] = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PetscOptionsRealArray() would show ROOM zeros as the default in -help. */
static PetscErrorCode RealList(FsOptionItems PetscOptionsObject, const char name[],
                               const char text[], const char setter[], PetscReal values[],
                               PetscInt *count, PetscBool *set)
{
  PetscFunctionBegin;
  char unused[256];
  PetscBool has_values;
  PetscCall(PetscOptionsString(name, text, setter, "list", unused, sizeof(unused), set));
  PetscCall(PetscOptionsGetRealArray(PetscOptionsObject->options, PetscOptionsObject->prefix, name,
                                     values, count, &has_values));
  if (!has_values) *count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListOption(Mat A, FsOperator *op, FsList list, const char text[],
                                 const char setter[], FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char name[64];
  PetscReal values[ROOM] = {0};
  PetscInt count = ROOM;
  PetscBool set;
  PetscCall(PetscSNPrintf(name, sizeof(name), "-mat_freespace_%s", LIST_NAMES[list]));
  PetscCall(RealList(PetscOptionsObject, name, text, setter, values, &count, &set));
  if (set) PetscCall(SetList(A, op, list, count, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParameterOption(Mat A, const FsKernelSettings *now,
                                      const FsParameter *parameter,
                                      FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char name[64];
  PetscReal values[ROOM] = {0};
  PetscInt count = 1;
  PetscBool set;
  PetscCall(PetscSNPrintf(name, sizeof(name), "-mat_freespace_%s", parameter->name));
  if (parameter->count == 1) {
    PetscCall(PetscOptionsReal(name, parameter->help, parameter->setter,
                               FsParameterValue(now, parameter)->reals[0], values, &set));
  } else {
    count = ROOM;
    PetscCall(RealList(PetscOptionsObject, name, parameter->help, parameter->setter, values, &count,
                       &set));
  }
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(count == parameter->count, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
             "%s needs %s components, separated by commas, not %" PetscInt_FMT, name,
             parameter->count == 2 ? "two" : "three", count);
  PetscCall(FsParameterSetReals(A, parameter, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every kernel's parameters are read, so that a value is kept for a kernel that is chosen later. */
static PetscErrorCode KernelOptions(Mat A, const FsKernelSettings *now,
                                    FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char name[64] = "";
  PetscBool set;
  PetscFunctionList kernels;
  const FsParameter *parameters[FS_MAX_PARAMETERS + 1];
  PetscCall(FsKernelGetList(&kernels));
  PetscCall(PetscOptionsFList("-mat_freespace_kernel", "The kernel", "MatFreeSpaceSetKernel",
                              kernels, now->name, name, sizeof(name), &set));
  if (set) PetscCall(MatFreeSpaceSetKernel(A, name));
  FsKernelParameters(parameters);
  for (const FsParameter *const *p = parameters; *p; p++)
    if ((*p)->count) PetscCall(ParameterOption(A, now, *p, PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BoundaryOption(Mat A, FsOperator *op, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char text[256] = "";
  PetscBool set;
  PetscCall(PetscOptionsString("-mat_freespace_boundary",
                               "free or periodic, one or one per axis (default: free)",
                               "MatFreeSpaceSetBoundary", "list", text, sizeof(text), &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  FreeSpaceBoundary boundary[3] = {FREESPACE_BOUNDARY_FREE};
  PetscInt count = 0;
  for (char *word = text; word; count++) {
    char *comma = strchr(word, ',');
    if (comma) *comma = '\0';
    PetscInt index = 0;
    PetscBool known;
    PetscCall(PetscEListFind(2, FS_BOUNDARY_NAMES, word, &index, &known));
    PetscCheck(known && *word, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_UNKNOWN_TYPE,
               "Unknown boundary \"%s\" in -mat_freespace_boundary; choose from free, periodic",
               word);
    for (PetscInt a = count; a < 3; a++) boundary[a] = (FreeSpaceBoundary)index;
    word = comma ? comma + 1 : NULL;
  }
  PetscCall(MatFreeSpaceSetBoundary(A, boundary));
  op->settings.listed[FS_LIST_BOUNDARY] = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GeometryOptions(Mat A, FsOperator *op, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscEnum basis;
  PetscBool set;
  PetscCall(BoundaryOption(A, op, PetscOptionsObject));
  PetscCall(PetscOptionsEnum("-mat_freespace_basis", "What lies between the nodes",
                             "MatFreeSpaceSetBasis", FS_BASIS_NAMES, (PetscEnum)op->settings.basis,
                             &basis, &set));
  if (set) PetscCall(MatFreeSpaceSetBasis(A, (FreeSpaceBasis)basis));
  PetscCall(ListOption(A, op, FS_LIST_CONFINEMENT,
                       "The width on each axis that a 1D or 2D grid lacks (default: none)",
                       "MatFreeSpaceSetConfinement", PetscOptionsObject));
  PetscCall(ListOption(A, op, FS_LIST_SPACING,
                       "The spacing, one or one per axis (default: from the coordinates)",
                       "MatFreeSpaceSetSpacing", PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the command line, the numbers that ask the setters for a default are mistakes. */
static PetscErrorCode MethodOptions(Mat A, FsOperator *op, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  const FsSettings *now = &op->settings;
  MPI_Comm comm = PetscObjectComm((PetscObject)A);
  char name[64] = "";
  PetscInt order;
  PetscReal sigma, tolerance;
  PetscBool set;
  PetscFunctionList methods;
  PetscCall(FsMethodGetList(&methods));
  PetscCall(PetscOptionsFList("-mat_freespace_method", "The method", "MatFreeSpaceSetMethod",
                              methods, now->method->name, name, sizeof(name), &set));
  if (set) PetscCall(MatFreeSpaceSetMethod(A, name));
  PetscCall(PetscOptionsReal("-mat_freespace_tolerance",
                             "The relative error to accept; 0 for round-off",
                             "MatFreeSpaceSetTolerance", now->tolerance, &tolerance, &set));
  PetscCheck(!set || !(tolerance < 0), comm, PETSC_ERR_ARG_OUTOFRANGE, FS_BAD_TOLERANCE, tolerance);
  if (set) PetscCall(MatFreeSpaceSetTolerance(A, tolerance));
  PetscCall(PetscOptionsInt("-mat_freespace_order",
                            "Moments matched; -1 for none (default: the method's choice)",
                            "MatFreeSpaceSetOrder", now->matching.order, &order, &set));
  PetscCheck(!set || order >= -1, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The order must be from -1 (no matching) to %d, not %" PetscInt_FMT, FS_MAX_ORDER,
             order);
  if (set) PetscCall(MatFreeSpaceSetOrder(A, order));
  PetscCall(PetscOptionsReal("-mat_freespace_sigma",
                             "The matching Gaussian's width (default: the method's choice)",
                             "MatFreeSpaceSetSigma", now->matching.sigma, &sigma, &set));
  PetscCheck(!set || !(sigma < 0), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The width sigma must be finite and positive, not %g", sigma);
  if (set) PetscCall(MatFreeSpaceSetSigma(A, sigma));
  PetscCall(ListOption(A, op, FS_LIST_CENTER, "The matching Gaussian's centre (default: the box's)",
                       "MatFreeSpaceSetCenter", PetscOptionsObject));
  PetscCall(ListOption(A, op, FS_LIST_EXPANSION,
                       "The expansion S, one or one per axis (default: the method's choice)",
                       "MatFreeSpaceSetExpansion", PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TuningOptions(Mat A, const FsSettings *now, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char file[sizeof(now->wisdom)] = "";
  PetscInt threads;
  PetscEnum planner;
  PetscBool set;
  PetscCall(PetscOptionsInt("-mat_freespace_threads", "OpenMP threads on each rank",
                            "MatFreeSpaceSetThreads", now->tuning.threads, &threads, &set));
  if (set) PetscCall(MatFreeSpaceSetThreads(A, threads));
  PetscCall(PetscOptionsEnum("-mat_freespace_planner", "FFTW's planning effort",
                             "MatFreeSpaceSetPlanner", FS_PLANNER_NAMES,
                             (PetscEnum)now->tuning.planner, &planner, &set));
  if (set) PetscCall(MatFreeSpaceSetPlanner(A, (FreeSpacePlanner)planner));
  PetscCall(PetscOptionsString("-mat_freespace_wisdom", "An FFTW wisdom file to read and update",
                               "MatFreeSpaceSetWisdom", now->wisdom, file, sizeof(file), &set));
  if (set) PetscCall(MatFreeSpaceSetWisdom(A, file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatSetFromOptions_FreeSpace(Mat A, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscBool check, set;
  PetscCall(FsOperatorGet(A, &op));
  PetscOptionsHeadBegin(PetscOptionsObject, "Free-space convolution options");
  PetscCall(KernelOptions(A, &op->settings.kernel, PetscOptionsObject));
  PetscCall(GeometryOptions(A, op, PetscOptionsObject));
  PetscCall(MethodOptions(A, op, PetscOptionsObject));
  PetscCall(TuningOptions(A, &op->settings, PetscOptionsObject));
  PetscCall(PetscOptionsBool("-mat_freespace_check",
                             "Report a density that is cut off or unresolved",
                             "MatFreeSpaceSetCheck", op->settings.check, &check, &set));
  if (set) PetscCall(MatFreeSpaceSetCheck(A, check));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}
