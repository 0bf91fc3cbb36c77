#include "nls/field/spectral.h"

PetscErrorCode FsFieldTransform(FsMultiplierFn *multiply, void *context, FsField in, FsField out)
{
  PetscFunctionBegin;
  FsFourier *fourier;
  PetscCall(
      FsSpaceGetFourier(in.space, in.parts == 2 ? FS_FIELD_COMPLEX : FS_FIELD_REAL, &fourier));
  PetscCall(PetscLogEventBegin(fs_nls_log.transform, 0, 0, 0, 0));
  for (PetscInt j = 0; j < in.components; j++)
    PetscCall(FsFourierApply(fourier, multiply, context, FsFieldAt(in, j, 0), in.parts,
                             out.values ? FsFieldAt(out, j, 0) : NULL, in.parts));
  PetscCall(PetscLogEventEnd(fs_nls_log.transform, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static void MultiplyKinetic(const FsLine *line, void *context)
{
  const PetscReal inverse_mass = *(const PetscReal *)context;
  const PetscReal across = inverse_mass * FsLineAcross(line), *k = line->line_k;
  PetscReal *values = line->values;
  FS_SIMD_LOOP()
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal factor = across + 0.5 * inverse_mass * k[i] * k[i];
    values[2 * i] *= factor;
    values[2 * i + 1] *= factor;
  }
}

PetscErrorCode FsFieldKinetic(const PetscReal mass[], FsField in, FsField out)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < in.components; j++)
    PetscCall(FsFieldTransform(MultiplyKinetic, &(PetscReal){1 / mass[j]}, FsFieldComponent(in, j),
                               FsFieldComponent(out, j)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static void MultiplyResolvent(const FsLine *line, void *context)
{
  const PetscReal shift = *(const PetscReal *)context;
  const PetscReal across = shift + FsLineAcross(line), *k = line->line_k;
  PetscReal *values = line->values;
  FS_SIMD_LOOP()
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal factor = shift / (across + 0.5 * k[i] * k[i]);
    values[2 * i] *= factor;
    values[2 * i + 1] *= factor;
  }
}

PetscErrorCode FsFieldResolvent(const PetscReal mass[], PetscReal shift, FsField in, FsField out)
{
  PetscFunctionBegin;
  for (PetscInt j = 0; j < in.components; j++)
    PetscCall(FsFieldTransform(MultiplyResolvent, &(PetscReal){shift * mass[j]},
                               FsFieldComponent(in, j), FsFieldComponent(out, j)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt axis;
  PetscBool along_line;
} Direction;

static void MultiplyDerivative(const FsLine *line, void *context)
{
  const Direction *direction = context;
  for (PetscInt i = 0; i < line->count; i++)
    FsMultiplyComplex(&line->values[2 * i], 0,
                      direction->along_line ? line->line_odd[i] : line->odd[direction->axis]);
}

PetscErrorCode FsFieldDerivative(PetscInt axis, FsField in, FsField out)
{
  Direction direction = {axis, (PetscBool)(axis == in.space->grid.dim - 1)};
  return FsFieldTransform(MultiplyDerivative, &direction, in, out);
}

PetscErrorCode FsFieldTurnRate(PetscInt a, PetscInt b, FsField in, FsField out)
{
  PetscFunctionBegin;
  FsField other;
  PetscCall(FsFieldsGet(in, 1, &other));
  PetscCall(FsFieldDerivative(b, in, out));
  FsFieldTimesCoordinate(a, 0, out, out);
  PetscCall(FsFieldDerivative(a, in, other));
  FsFieldTimesCoordinate(b, 0, other, other);
  FsFieldCombine(1, out, -1, other, out);
  PetscCall(FsFieldsRestore(1, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt last;
  const PetscReal *offset;
} Translation;

/* A Nyquist wave, whose odd wavenumber is 0, has no sine to turn into. */
static void Shift(PetscReal z[2], PetscReal k, PetscReal odd, PetscReal offset)
{
  FsMultiplyComplex(z, cos(k * offset), -sin(odd * offset));
}

static void MultiplyTranslation(const FsLine *line, void *context)
{
  const Translation *move = context;
  PetscReal across[2] = {1, 0};
  for (PetscInt a = 0; a < move->last; a++)
    Shift(across, line->k[a], line->odd[a], move->offset[a]);
  for (PetscInt i = 0; i < line->count; i++) {
    FsMultiplyComplex(&line->values[2 * i], across[0], across[1]);
    Shift(&line->values[2 * i], line->line_k[i], line->line_odd[i], move->offset[move->last]);
  }
}

PetscErrorCode FsFieldTranslate(const PetscReal offset[3], FsField field)
{
  Translation move = {field.space->grid.dim - 1, offset};
  return FsFieldTransform(MultiplyTranslation, &move, field, field);
}
