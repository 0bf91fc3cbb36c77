/* The registry of methods. */
#include "method/method.h"

static const FsMethod *const METHODS[] = {
    &FsMethod_Folded,
};

PetscErrorCode FsMethodFind(MPI_Comm comm, const char name[], const FsMethod **method)
{
  PetscFunctionBegin;
  char known[256] = "";
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(METHODS); i++) {
    PetscBool same;
    PetscCall(PetscStrcasecmp(name, METHODS[i]->name, &same));
    if (same) {
      *method = METHODS[i];
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(PetscStrlcat(known, i ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, METHODS[i]->name, sizeof(known)));
  }
  SETERRQ(comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown method \"%s\"; choose from %s",
          name ? name : "", known);
}

FsFactor FsKernelFactor(const FsKernel *kernel, PetscInt derivative)
{
  FsFactor factor = {.quadratic = kernel->dipolar, .derivative = derivative};
  for (int a = 0; kernel->dipolar && a < 3; a++) {
    factor.constant -= kernel->settings.dipole[a] * kernel->settings.dipole2[a];
    factor.a[a] = 3 * kernel->settings.dipole[a];
    factor.b[a] = kernel->settings.dipole2[a];
  }
  return factor;
}
