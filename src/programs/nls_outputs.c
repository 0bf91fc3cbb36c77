/* freespace-nls: the files of -output and -modes_output. */
#include "programs/nls_run.h"

FsHeader FsNLSRunStateHeader(const FsNLSRun *run)
{
  FsHeader header = run->grid;
  header.values = run->components;
  header.is_vector = (PetscBool)(run->components > 1);
  header.kind = run->evolve ? FS_COMPLEX_VALUES : run->ground_kind;
  header.name = "psi";
  return header;
}

/* The values at a node are u and v of each mode in turn, each with all its components. The modes of
   a real state are real, unless one of them grows. */
FsHeader FsNLSRunModesHeader(const FsNLSRun *run)
{
  FsHeader header = run->grid;
  header.values = 2 * run->modes * run->components;
  header.is_vector = PETSC_TRUE;
  header.kind = run->ground_kind;
  for (PetscInt i = 0; run->growth_rates && i < run->modes; i++)
    if (run->growth_rates[i] != 0) header.kind = FS_COMPLEX_VALUES;
  header.name = "modes";
  return header;
}

PetscErrorCode FsNLSRunCreateField(const FsNLSRun *run, PetscInt values, FsValueKind kind,
                                   Vec *field)
{
  PetscFunctionBegin;
  DM da, wide;
  PetscCall(NLSGetDM(run->nls, &da));
  PetscCall(DMDACreateCompatibleDMDA(da, FsDof(values, kind), &wide));
  PetscCall(DMCreateGlobalVector(wide, field));
  PetscCall(DMDestroy(&wide));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts the components of a wave function in a field that has the header's values, from value
   `first` on. A real field takes their real parts. */
static PetscErrorCode Insert(const FsNLSRun *run, Vec psi, const FsHeader *header, PetscInt first,
                             Vec field)
{
  PetscFunctionBegin;
  const PetscInt from = FsDof(1, FS_COMPLEX_VALUES), to = FsDof(1, header->kind);
  PetscInt length;
  const PetscScalar *source;
  PetscScalar *target;
  PetscCall(VecGetLocalSize(psi, &length));
  PetscCall(VecGetArrayRead(psi, &source));
  PetscCall(VecGetArray(field, &target));
  for (PetscInt value = 0; value < length / from; value++) {
    const PetscInt place = value / run->components * header->values + value % run->components;
    for (PetscInt p = 0; p < to; p++) target[(first + place) * to + p] = source[value * from + p];
  }
  PetscCall(VecRestoreArray(field, &target));
  PetscCall(VecRestoreArrayRead(psi, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunWriteState(const FsNLSRun *run)
{
  PetscFunctionBegin;
  if (!run->output[0]) PetscFunctionReturn(PETSC_SUCCESS);
  const FsHeader header = FsNLSRunStateHeader(run);
  Vec field;
  PetscCall(FsNLSRunCreateField(run, header.values, header.kind, &field));
  PetscCall(Insert(run, run->psi, &header, 0, field));
  PetscCall(FsWriteField(run->output, &header, field));
  PetscCall(VecDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunWriteModes(const FsNLSRun *run)
{
  PetscFunctionBegin;
  if (!run->modes_output[0]) PetscFunctionReturn(PETSC_SUCCESS);
  const FsHeader header = FsNLSRunModesHeader(run);
  Vec u, v, field;
  PetscCall(VecDuplicate(run->psi, &u));
  PetscCall(VecDuplicate(run->psi, &v));
  PetscCall(FsNLSRunCreateField(run, header.values, header.kind, &field));
  for (PetscInt i = 0; i < run->modes; i++) {
    PetscCall(NLSGetMode(run->nls, i, NULL, u, v));
    PetscCall(Insert(run, u, &header, 2 * i * run->components, field));
    PetscCall(Insert(run, v, &header, (2 * i + 1) * run->components, field));
  }
  PetscCall(FsWriteField(run->modes_output, &header, field));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&v));
  PetscCall(VecDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}
