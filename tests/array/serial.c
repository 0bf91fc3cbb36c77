/* Plans in a program that knows nothing of PETSc or MPI. On two ranks, each makes its own. */
// test: ranks=1,2 quick
#include "array/gaussian.h"

#include <freespacearray.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

static int failures;

static void Check(int condition, const char name[])
{
  printf("%s %s\n", condition ? "ok" : "not ok", name);
  if (!condition) printf("  %s\n", FreeSpaceGetErrorMessage());
  failures += !condition;
}

static void CheckRefusal(int status, const char words[])
{
  Check(status && strstr(FreeSpaceGetErrorMessage(), words), words);
}

static void Ignore(int number)
{
  (void)number;
}

static void CheckMistakes(void)
{
  static const char *const options[][2] = {
      {"-mat_freespace_kernal yukawa", "Unknown option -mat_freespace_kernal"},
      {"-mat_freespace_kernel yukava", "yukava"},
      {"yukawa", "'yukawa' follows no option"},
      {"-mat_freespace_dipole 0, 0, 1", "'0,' follows no option"},
      {"-mat_freespace_kernel yukawa -mat_freespace_screening", "-mat_freespace_screening"},
      {"-mat_freespace_kernel 'two words'", "two words"},
      {"-mat_freespace_spacing 2", "is an argument"},
      {"-mat_type aij", "Unknown option -mat_type"}};
  FreeSpacePlan plan;
  for (size_t i = 0; i < sizeof(options) / sizeof(*options); i++)
    CheckRefusal(FreeSpacePlanCreate(3, SIZES, SPACING, options[i][0], &plan), options[i][1]);
  CheckRefusal(FreeSpacePlanCreate(4, SIZES, SPACING, NULL, &plan), "1 to 3 axes");
  CheckRefusal(FreeSpacePlanCreate(3, NULL, SPACING, NULL, &plan), "sizes is NULL");
  CheckRefusal(FreeSpacePlanCreate(3, SIZES, SPACING, NULL, NULL), "plan is NULL");
  CheckRefusal(FreeSpacePlanCreate(2, (int[]){8, -8}, SPACING, NULL, &plan), "has -8 nodes");
  CheckRefusal(FreeSpacePlanCreate(2, (int[]){8, 1}, SPACING, NULL, &plan), "one node");
  CheckRefusal(FreeSpacePlanCreate(2, SIZES, (double[]){1, NAN}, NULL, &plan), "spacing");
  CheckRefusal(FreeSpacePlanCreate(3, (int[]){1 << 30, 1 << 30, 1 << 30}, SPACING, NULL, &plan),
               "too many");
  Check(!plan && !FreeSpacePlanDestroy(&plan), "a failure leaves no plan");
  CheckRefusal(FreeSpacePlanApply(plan, SPACING, NULL, NULL), "plan is NULL");
}

static void CheckValues(void)
{
  FreeSpacePlan plan;
  const Gaussian g = CreateGaussian((int[]){0, 0, 0}, SIZES);
  double *phi = g.result, *gradient = g.result + g.nodes;
  Check(!FreeSpacePlanCreate(3, SIZES, SPACING, " -mat_freespace_planner\testimate\n", &plan),
        "creation");
  CheckRefusal(FreeSpacePlanApply(plan, g.rho, g.rho + 1, NULL), "overlap");
  Check(!FreeSpacePlanApply(plan, g.rho, phi, NULL) && TakeError(g, 0, 1) < 4e-14, "potential");
  Check(!FreeSpacePlanApply(plan, g.rho, NULL, gradient) && TakeError(g, 1, 4) < 4e-14, "gradient");
  Check(!FreeSpacePlanApply(plan, g.rho, phi, gradient) && TakeError(g, 0, 4) < 4e-14, "both");
  Check(!FreeSpacePlanApply(plan, g.rho, NULL, NULL), "neither");
  g.rho[g.nodes - 1] = INFINITY;
  CheckRefusal(FreeSpacePlanApply(plan, g.rho, NULL, gradient), "NaN or infinity");
  Check(!FreeSpacePlanDestroy(&plan) && !plan, "destruction");
  free(g.rho);
}

int main(void)
{
  struct sigaction before[NSIG] = {0}, after = {0};
  (void)signal(SIGTERM, Ignore);
  for (int s = 1; s < NSIG; s++) sigaction(s, NULL, &before[s]);
  CheckMistakes();
  CheckValues();
  int changed = 0;
  for (int s = 1; s < NSIG; s++)
    changed += !sigaction(s, NULL, &after) && after.sa_handler != before[s].sa_handler;
  Check(!changed, "the signal handlers are the program's");
  return failures > 0;
}
