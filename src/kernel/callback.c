#include "kernel/callback.h"

#include "kernel/hankel.h"

PetscBool FsSampleCallback(void *context, PetscReal s, PetscReal *value, PetscReal *noise,
                           char reason[FS_REASON_LENGTH])
{
  const FsCallback *c = context;
  *value = NAN;
  *noise = 0;
  const PetscErrorCode status = c->function(s, value, c->context);
  if (status)
    snprintf(reason, FS_REASON_LENGTH, "The %s returned error %d at %g", c->name, (int)status, s);
  else if (!isfinite(*value))
    snprintf(reason, FS_REASON_LENGTH,
             "The %s is %g at %g; it must be finite for every positive argument", c->name, *value,
             s);
  else if (s > c->flat) *value *= FsTaper((s - c->flat) / (2 * c->flat));
  return (PetscBool) !*reason;
}

PetscErrorCode FsTabulateProfile(FsCallback profile, PetscReal finest, FsAdaptive *table,
                                 char reason[FS_REASON_LENGTH])
{
  const FsAdaptiveSource source = {profile.name,     FsSampleCallback, &profile,   profile.dim,
                                   3 * profile.flat, finest,           PETSC_FALSE};
  return FsAdaptiveCreate(&source, table, reason);
}

typedef struct {
  FsAdaptive profile;
  double budget;
} Transform;

static PetscBool SampleTransform(void *context, PetscReal k, PetscReal *value, PetscReal *noise,
                                 char reason[FS_REASON_LENGTH])
{
  Transform *t = context;
  if (FsHankel(&t->profile, (FsFilter){0}, k, 1, value, noise, &t->budget)) return PETSC_TRUE;
  snprintf(reason, FS_REASON_LENGTH, FS_TOO_COSTLY);
  return PETSC_FALSE;
}

PetscErrorCode FsTransformProfile(FsCallback profile, PetscReal finest, PetscInt dim, PetscReal top,
                                  double budget, FsAdaptive *symbol, char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  Transform t = {.budget = budget};
  PetscCall(FsTabulateProfile(profile, finest, &t.profile, reason));
  if (!*reason && t.profile.power >= 0)
    snprintf(reason, FS_REASON_LENGTH,
             "The user's profile cannot be integrated at the origin: in %dD it must grow more "
             "slowly than r^-%d there",
             (int)profile.dim, (int)profile.dim);
  const FsAdaptiveSource source = {"transform of the user's profile",
                                   SampleTransform,
                                   &t,
                                   dim,
                                   top,
                                   1 / profile.flat,
                                   PETSC_TRUE};
  PetscCall(FsAdaptiveCreate(&source, symbol, reason));
  symbol->error = PetscMax(symbol->error, t.profile.error);
  PetscCall(FsAdaptiveDestroy(&t.profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}
