/* The options database. Every value goes through its setter. */
#include "mat/operator.h"

#include <petsc/private/petscimpl.h>

const char *const FS_PLANNER_NAMES[] = {
    "estimate", "measure", "patient", "FreeSpacePlanner", "FREESPACE_PLANNER_", NULL};

static const char *const LIST_NAMES[] = {"center", "expansion", "spacing"};

/* Room for more entries than any option takes, so that too long a list is seen. */
enum { ROOM = 8 };

PetscErrorCode FsOperatorCheckLists(Mat A, const FsOperator *op, PetscInt dim)
{
  PetscFunctionBegin;
  for (int list = 0; list < FS_LIST_COUNT; list++) {
    const PetscInt count = op->settings.listed[list];
    PetscCheck(count <= 1 || count == dim, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
               "-mat_freespace_%s has %" PetscInt_FMT " values; give one, or one for each of the "
               "grid's %" PetscInt_FMT " axes",
               LIST_NAMES[list], count, dim);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under -dm_mat_type the options are read before the Mat has its DM, so a list is judged at set-up.
 */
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

static PetscErrorCode DirectionOption(Mat A, const char name[], const char text[],
                                      const char setter[],
                                      PetscErrorCode (*set_direction)(Mat, const PetscReal[]),
                                      FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscReal values[ROOM] = {0};
  PetscInt count = ROOM;
  PetscBool set;
  PetscCall(RealList(PetscOptionsObject, name, text, setter, values, &count, &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(count == 3, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_SIZ,
             "%s needs three components, such as 0,0,1, not %" PetscInt_FMT, name, count);
  PetscCall(set_direction(A, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KernelOptions(Mat A, const FsKernelSettings *now,
                                    FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char name[64] = "";
  PetscReal real;
  PetscBool set;
  PetscCall(PetscOptionsString("-mat_freespace_kernel",
                               "The kernel: poisson, coulomb, dipolar, yukawa, biharmonic, riesz",
                               "MatFreeSpaceSetKernel", now->name, name, sizeof(name), &set));
  if (set) PetscCall(MatFreeSpaceSetKernel(A, name));
  PetscCall(PetscOptionsReal("-mat_freespace_screening", "Yukawa's lambda",
                             "MatFreeSpaceSetScreening", now->screening, &real, &set));
  if (set) PetscCall(MatFreeSpaceSetScreening(A, real));
  PetscCall(PetscOptionsReal("-mat_freespace_exponent", "The alpha of the Riesz kernel r^-alpha",
                             "MatFreeSpaceSetExponent", now->exponent, &real, &set));
  if (set) PetscCall(MatFreeSpaceSetExponent(A, real));
  PetscCall(DirectionOption(A, "-mat_freespace_dipole", "The dipoles' direction (default 0,0,1)",
                            "MatFreeSpaceSetDipole", MatFreeSpaceSetDipole, PetscOptionsObject));
  PetscCall(DirectionOption(A, "-mat_freespace_dipole2",
                            "The second direction (default: the first)", "MatFreeSpaceSetDipole2",
                            MatFreeSpaceSetDipole2, PetscOptionsObject));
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
  PetscReal sigma;
  PetscBool set;
  PetscCall(PetscOptionsString(
      "-mat_freespace_method", "The method: folded, sp, fs, sp_tensor, fs_tensor, ktm",
      "MatFreeSpaceSetMethod", now->method->name, name, sizeof(name), &set));
  if (set) PetscCall(MatFreeSpaceSetMethod(A, name));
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
  PetscCall(MethodOptions(A, op, PetscOptionsObject));
  PetscCall(ListOption(A, op, FS_LIST_SPACING,
                       "The spacing, one or one per axis (default: from the coordinates)",
                       "MatFreeSpaceSetSpacing", PetscOptionsObject));
  PetscCall(TuningOptions(A, &op->settings, PetscOptionsObject));
  PetscCall(PetscOptionsBool("-mat_freespace_check",
                             "Report a density that is cut off or unresolved",
                             "MatFreeSpaceSetCheck", op->settings.check, &check, &set));
  if (set) PetscCall(MatFreeSpaceSetCheck(A, check));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}
