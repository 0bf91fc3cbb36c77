/* U = 3 (m·n − 3 (m·x)(n·x)/r²) / (4πr³), and Û = −m·n + 3 (m·k)(n·k)/k². */
#include "kernel/kernel.h"

PetscErrorCode FsKernelCreate_Dipolar(MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  PetscCheck(kernel->dim == 3, comm, PETSC_ERR_ARG_INCOMP,
             "The dipolar kernel needs a 3D grid, not %" PetscInt_FMT "D; in a plane, use coulomb",
             kernel->dim);
  PetscCall(FsKernelCreate_Poisson(comm, kernel));
  kernel->dipolar = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
