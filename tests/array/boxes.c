/* Plans on a program's own boxes, in a program that also uses PETSc. */
// test: ranks=1,4 quick
#include "array/gaussian.h"
#include "support/check.h"

#include <freespacearray.h>
#include <string.h>

static const char FAST[] = "-mat_freespace_planner estimate";

typedef struct {
  int start[3], count[3];
} Box;

static int Refused(int status, const char words[])
{
  return status && strstr(FreeSpaceGetErrorMessage(), words);
}

static int Create(Box box, const char options[], FreeSpacePlan *plan)
{
  return FreeSpacePlanCreateMPI(PETSC_COMM_WORLD, 3, SIZES, SPACING, box.start, box.count, options,
                                plan);
}

static PetscErrorCode CheckBoxes(Box box, const char name[])
{
  PetscFunctionBegin;
  FreeSpacePlan plan;
  const Gaussian g = CreateGaussian(box.start, box.count);
  double *rho = g.nodes ? g.rho : NULL, *phi = g.nodes ? g.result : NULL;
  PetscCall(CheckTrue(!Create(box, FAST, &plan), "%s: creation", name));
  PetscCall(CheckTrue(!FreeSpacePlanApply(plan, rho, phi, g.result + g.nodes), "%s: call", name));
  PetscCall(CheckBelow(TakeError(g, 0, 4), 4e-14, "%s: potential and gradient", name));

  const double kept = g.rho[0];
  if (g.nodes && !box.start[0] && !box.start[1] && !box.start[2]) g.rho[0] = NAN;
  PetscCall(CheckTrue(Refused(FreeSpacePlanApply(plan, rho, phi, NULL), "NaN"), "%s: NaN", name));
  g.rho[0] = kept;
  PetscCall(CheckTrue(!FreeSpacePlanApply(plan, rho, phi, NULL), "%s: the next call", name));
  PetscCall(CheckBelow(TakeError(g, 0, 1), 4e-14, "%s: potential", name));
  PetscCall(CheckTrue(!FreeSpacePlanDestroy(&plan) && !plan, "%s: destruction", name));
  free(g.rho);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMistakes(Box box, int rank)
{
  PetscFunctionBegin;
  FreeSpacePlan plan;
  Box wide = box, narrow = box, outside = box;
  wide.count[0] += rank == 0;
  narrow.count[1] -= rank == 2;
  outside.start[1] += rank == 3;
  PetscCall(CheckTrue(Refused(Create(wide, FAST, &plan), "overlap"), "overlapping boxes"));
  PetscCall(CheckTrue(Refused(Create(narrow, FAST, &plan), "cover"), "a gap"));
  PetscCall(CheckTrue(Refused(Create(outside, FAST, &plan), "count from 0"), "a box outside"));
  PetscCall(CheckTrue(Refused(Create(box, rank ? FAST : "", &plan), "different") && !plan,
                      "options that differ"));

  const Gaussian g = CreateGaussian(box.start, box.count);
  PetscCall(CheckTrue(!Create(box, FAST, &plan), "creation after mistakes"));
  int status = FreeSpacePlanApply(plan, rank == 1 ? NULL : g.rho, g.result, NULL);
  PetscCall(CheckTrue(Refused(status, "density is NULL"), "one rank without a density"));
  status = FreeSpacePlanApply(plan, g.rho, g.result, rank == 2 ? g.result + g.nodes : NULL);
  PetscCall(CheckTrue(Refused(status, "different outputs"), "one rank with a gradient"));
  FreeSpacePlanDestroy(&plan);
  free(g.rho);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  /* Ranks in the order of MPI_Cart_create(), which is the reverse of a DMDA's. */
  static const Box cartesian[] = {{{0, 0, 0}, {20, 7, 50}},
                                  {{0, 7, 0}, {20, 38, 50}},
                                  {{20, 0, 0}, {28, 7, 50}},
                                  {{20, 7, 0}, {28, 38, 50}}};
  static const Box slabs[] = {
      {{0, 0, 0}, {48, 45, 0}}, {{0, 0, 49}, {48, 45, 1}}, {{0, 0, 0}, {48, 45, 49}}, {{0}, {0}}};
  static const Box bisected[] = {{{0, 0, 0}, {20, 45, 50}},
                                 {{20, 0, 0}, {28, 11, 50}},
                                 {{0}, {0}},
                                 {{20, 11, 0}, {28, 34, 50}}};
  int rank, ranks;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(PetscOptionsSetValue(NULL, "-mat_freespace_kernel", "biharmonic"));
  if (ranks == 1) {
    PetscCall(CheckBoxes((Box){{0, 0, 0}, {48, 45, 50}}, "one box"));
  } else {
    PetscCall(CheckBoxes(cartesian[rank], "Cartesian boxes"));
    PetscCall(CheckBoxes(slabs[rank], "slabs, some empty"));
    PetscCall(CheckBoxes(bisected[rank], "bisected boxes"));
    PetscCall(CheckMistakes(cartesian[rank], rank));
    FreeSpacePlan plan;
    PetscCall(CheckTrue(Refused(Create(slabs[rank], "-kernel x", &plan), "Unknown option -kernel"),
                        "ranks without nodes hear of a mistake"));
  }
  PetscBool leaked;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-mat_freespace_planner", &leaked));
  PetscCall(CheckTrue(!leaked, "PETSc's options gain none of a plan's"));
  PetscCall(PetscOptionsClearValue(NULL, "-mat_freespace_kernel"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
