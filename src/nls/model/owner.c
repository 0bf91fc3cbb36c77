#include "nls/model/owner.h"

#include <petsc/private/petscimpl.h>

PetscErrorCode FsOwnerAdopt(FsOwner *owner, PetscObject inner, const char suffix[])
{
  PetscFunctionBegin;
  const char *own = owner->object->prefix;
  char joined[256];
  snprintf(joined, sizeof(joined), "%s%s", own ? own : "", suffix);
  const char *prefix = joined[0] ? joined : NULL;
  PetscCall(PetscObjectIncrementTabLevel(inner, owner->object, suffix[0] ? 1 : 0));
  PetscCall(PetscObjectSetOptions(inner, owner->object->options));
  if (inner->classid == TS_CLASSID) PetscCall(TSSetOptionsPrefix((TS)inner, prefix));
  else if (inner->classid == SNES_CLASSID) PetscCall(SNESSetOptionsPrefix((SNES)inner, prefix));
  else PetscCall(EPSSetOptionsPrefix((EPS)inner, prefix));
  owner->has_inner = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOwnerTakeOptions(const FsOwner *owner, PetscObject inner, PetscBool *due)
{
  PetscFunctionBegin;
  PetscObject mark;
  PetscCall(PetscObjectQuery(inner, "NLSOptionsRead", &mark));
  *due = (PetscBool)(owner->from_options && !mark);
  if (*due)
    PetscCall(PetscObjectCompose(inner, "NLSOptionsRead", (PetscObject)owner->model->space->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}
