/* Between PETSc's vectors and matrices and the solvers' real fields. */
#include "nls/nlsimpl.h"

/* The reals a node in a vector whose layout is known to be right. */
static PetscErrorCode GetStride(NLS nls, Vec vector, PetscInt *stride)
{
  PetscFunctionBegin;
  PetscInt local;
  PetscCall(VecGetLocalSize(vector, &local));
  *stride = (PetscInt)((size_t)local * FS_SCALAR_REALS / nls->nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Checks a caller's vector, and gives 1 for a real field or 2 for a complex one. */
PetscErrorCode FsNLSCountParts(NLS nls, Vec psi, const char name[], PetscInt *parts)
{
  PetscFunctionBegin;
  FsGrid layout = nls->grid;
  PetscInt size = 0;
  if (psi) PetscCall(VecGetSize(psi, &size));
  const double nodes = (double)layout.size[0] * layout.size[1] * layout.size[2];
  layout.dof = FS_SCALAR_REALS == 1 && size == 2 * nodes ? 2 : 1;
  PetscCall(FsGridCheckVector(&layout, psi, name));
  *parts = FsGridFields(&layout);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Refuses a caller's vector that cannot hold a complex field. */
PetscErrorCode FsNLSCheckWaveFunction(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  PetscInt parts;
  PetscCall(FsNLSCountParts(nls, psi, "wave function", &parts));
  PetscCheck(parts == 2, FsNLSComm(nls), PETSC_ERR_ARG_INCOMP,
             "Real time needs a complex wave function; create it with NLSCreateWaveFunction()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The real part (0) or the imaginary part (1). */
PetscErrorCode FsNLSReadPart(NLS nls, Vec vector, PetscInt part, PetscReal out[])
{
  PetscFunctionBegin;
  const PetscScalar *array;
  PetscInt stride = 1;
  PetscCall(GetStride(nls, vector, &stride));
  PetscCall(VecGetArrayRead(vector, &array));
  const PetscReal *in = (const PetscReal *)array + part;
  for (size_t i = 0; i < nls->nodes; i++) out[i] = in[i * stride];
  PetscCall(VecRestoreArrayRead(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. |ψ|, but for the signs of small values: the ripples in the tail of a ground state on
   a coarse grid belong to it. They are measured against the phase at the peak. */
PetscErrorCode FsNLSReadModulus(NLS nls, Vec psi, PetscReal out[])
{
  PetscFunctionBegin;
  PetscInt parts;
  PetscReal *imaginary = nls->work[0];
  PetscCall(FsNLSCountParts(nls, psi, "wave function", &parts));
  PetscCall(FsNLSReadPart(nls, psi, 0, out));
  if (parts == 2) PetscCall(FsNLSReadPart(nls, psi, 1, imaginary));
  else PetscCall(PetscArrayzero(imaginary, nls->nodes));

  PetscReal phase[2] = {0, 0}, peak = 0;
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal density = out[i] * out[i] + imaginary[i] * imaginary[i];
    phase[0] += density * out[i];
    phase[1] += density * imaginary[i];
    peak = PetscMax(peak, density);
  }
  PetscCall(FsNLSIntegrate(nls, 2, phase));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPIU_REAL, MPI_MAX, FsNLSComm(nls)));
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal density = out[i] * out[i] + imaginary[i] * imaginary[i];
    const PetscReal aligned = phase[0] * out[i] + phase[1] * imaginary[i];
    out[i] = aligned < 0 && density < 1e-3 * peak ? -sqrt(density) : sqrt(density);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Any imaginary parts become zero. */
PetscErrorCode FsNLSWrite(NLS nls, const PetscReal in[], Vec vector)
{
  PetscFunctionBegin;
  PetscScalar *array;
  PetscInt stride = 1;
  PetscCall(GetStride(nls, vector, &stride));
  PetscCall(VecGetArrayWrite(vector, &array));
  PetscReal *out = (PetscReal *)array;
  for (size_t i = 0; i < nls->nodes; i++) {
    out[i * stride + stride - 1] = 0;
    out[i * stride] = in[i];
  }
  PetscCall(VecRestoreArrayWrite(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A real map acts on real and imaginary parts alike. The latter are mostly zero, and skipped. */
static PetscErrorCode ApplyToParts(NLS nls, FsNLSMapFn *apply, Vec x, Vec y)
{
  PetscFunctionBegin;
  const PetscScalar *from;
  PetscScalar *to;
  PetscInt count;
  PetscCall(VecGetLocalSize(x, &count));
  if (!nls->parts) PetscCall(FsAllocate(4 * nls->nodes, &nls->parts));
  PetscReal *in = nls->parts, *out = in + 2 * nls->nodes;
  PetscCall(VecGetArrayRead(x, &from));
  PetscCall(VecGetArrayWrite(y, &to));
  for (size_t part = 0; part < 2; part++) {
    int nonzero = 0;
    for (size_t i = 0; i < (size_t)count; i++) {
      in[i] = ((const PetscReal *)from)[2 * i + part];
      nonzero |= in[i] != 0;
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &nonzero, 1, MPI_INT, MPI_MAX, FsNLSComm(nls)));
    if (nonzero) PetscCall(apply(nls, in, out));
    for (size_t i = 0; i < (size_t)count; i++)
      ((PetscReal *)to)[2 * i + part] = nonzero ? out[i] : 0;
  }
  PetscCall(VecRestoreArrayRead(x, &from));
  PetscCall(VecRestoreArrayWrite(y, &to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. y = apply(x), on the reals of the two vectors as they lie in memory. */
PetscErrorCode FsNLSApplyToArrays(NLS nls, FsNLSMapFn *apply, Vec x, Vec y)
{
  PetscFunctionBegin;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(apply(nls, (const PetscReal *)in, (PetscReal *)out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y = apply(x), for a linear map of real arrays with an entry for each scalar. */
static PetscErrorCode ApplyLinear(NLS nls, FsNLSMapFn *apply, Vec x, Vec y)
{
  return FS_SCALAR_REALS == 1 ? FsNLSApplyToArrays(nls, apply, x, y)
                              : ApplyToParts(nls, apply, x, y);
}

/* The body of a shell's MatMult(), for such a map. */
PetscErrorCode FsNLSShellMult(Mat shell, FsNLSMapFn *apply, Vec x, Vec y)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(MatShellGetContext(shell, &nls));
  PetscCall(ApplyLinear(nls, apply, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The body of a shell's PCApply(), for such a map. */
PetscErrorCode FsNLSShellApply(PC shell, FsNLSMapFn *apply, Vec x, Vec y)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(PCShellGetContext(shell, &nls));
  PetscCall(ApplyLinear(nls, apply, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A square shell on `blocks` scalars a node, whose context is the NLS. */
PetscErrorCode FsNLSCreateShell(NLS nls, PetscInt blocks, PetscErrorCode (*mult)(Mat, Vec, Vec),
                                Mat *shell)
{
  PetscFunctionBegin;
  const PetscInt rows = blocks * (PetscInt)nls->nodes;
  PetscCall(
      MatCreateShell(FsNLSComm(nls), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, nls, shell));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, FS_OPERATION(mult)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shell preconditioner whose context is the NLS. */
PetscErrorCode FsNLSSetShellPC(NLS nls, KSP ksp, PetscErrorCode (*apply)(PC, Vec, Vec))
{
  PetscFunctionBegin;
  PC pc;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "freespace's, by Fourier transform"));
  PetscCall(PCShellSetContext(pc, nls));
  PetscCall(PCShellSetApply(pc, apply));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends a Jacobian callback. Assembly clears a shell's scale and shift, and moves the base point of
   finite differences. */
PetscErrorCode FsNLSReassemble(Mat jacobian, Mat shell)
{
  PetscFunctionBegin;
  const Mat matrices[2] = {shell, jacobian};
  for (int i = 0; i < (jacobian == shell ? 1 : 2); i++) {
    PetscCall(MatAssemblyBegin(matrices[i], MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrices[i], MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
