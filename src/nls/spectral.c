/* Functions of the wavenumber, on the box taken as periodic. Input and output may be the same. */
#include "nls/nlsimpl.h"

PetscErrorCode FsNLSGetFourier(NLS nls, FsFieldKind kind, FsFourier **fourier)
{
  PetscFunctionBegin;
  const FsLattice lattice = FsPeriodicLattice(&nls->grid);
  if (!nls->fourier[kind])
    PetscCall(FsFourierCreate(&nls->grid, &lattice, kind, nls->tuning, &nls->fourier[kind]));
  *fourier = nls->fourier[kind];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSTransform(NLS nls, FsFieldKind kind, FsMultiplierFn *multiply, void *context,
                              const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const PetscInt stride = kind == FS_FIELD_COMPLEX ? 2 : 1;
  FsFourier *fourier;
  PetscCall(FsNLSGetFourier(nls, kind, &fourier));
  PetscCall(PetscLogEventBegin(fs_nls_events.kinetic, nls, 0, 0, 0));
  PetscCall(FsFourierApply(fourier, multiply, context, in, stride, out, stride));
  PetscCall(PetscLogEventEnd(fs_nls_events.kinetic, nls, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static void MultiplyKinetic(const FsLine *line, PETSC_UNUSED void *context)
{
  const PetscReal across = FsNLSAcross(line), *k = line->line_k;
  PetscReal *values = line->values;
  FS_LINE_LOOP
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal factor = across + 0.5 * k[i] * k[i];
    values[2 * i] *= factor;
    values[2 * i + 1] *= factor;
  }
}

/* −½Δ */
PetscErrorCode FsNLSKinetic(NLS nls, FsFieldKind kind, const PetscReal in[], PetscReal out[])
{
  return FsNLSTransform(nls, kind, MultiplyKinetic, NULL, in, out);
}

FS_VECTORISED static void MultiplyResolvent(const FsLine *line, void *context)
{
  const PetscReal shift = *(const PetscReal *)context;
  const PetscReal across = shift + FsNLSAcross(line), *k = line->line_k;
  PetscReal *values = line->values;
  FS_LINE_LOOP
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal factor = shift / (across + 0.5 * k[i] * k[i]);
    values[2 * i] *= factor;
    values[2 * i + 1] *= factor;
  }
}

/* shift (shift − ½Δ)⁻¹ */
PetscErrorCode FsNLSResolvent(NLS nls, PetscReal shift, const PetscReal in[], PetscReal out[])
{
  return FsNLSTransform(nls, FS_FIELD_REAL, MultiplyResolvent, &shift, in, out);
}

typedef struct {
  PetscInt axis;
  PetscBool along_line;
} Direction;

static void MultiplyDerivative(const FsLine *line, void *context)
{
  const Direction *direction = context;
  for (PetscInt i = 0; i < line->count; i++)
    FsNLSMultiply(&line->values[2 * i], 0,
                  direction->along_line ? line->line_odd[i] : line->odd[direction->axis]);
}

PetscErrorCode FsNLSDerivative(NLS nls, PetscInt axis, const PetscReal in[], PetscReal out[])
{
  Direction direction = {axis, (PetscBool)(axis == nls->grid.dim - 1)};
  return FsNLSTransform(nls, FS_FIELD_REAL, MultiplyDerivative, &direction, in, out);
}
