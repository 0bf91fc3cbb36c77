#include "transform/line/radix_pass.h"

#include "base/memory.h"
#include "transform/line/instructions.h"

PetscErrorCode FsResiduesSetUp(FsResidues *residues, const FsInstructions *instructions)
{
  PetscFunctionBegin;
  const size_t length = residues->length, radix = (size_t)residues->radix;
  if (length < instructions->lanes) instructions = &FsInstructions_Portable;
  residues->instructions = instructions;
  const size_t lanes = instructions->lanes;
  const size_t first = residues->shifts == FS_SHIFTED, last = residues->shifts != FS_UNSHIFTED;
  PetscCall(FsAllocate(2 * (length + lanes) * (last + 1 - first) * radix + 1, &residues->twiddles));
  const long double unit = -acosl(-1) / (radix * length);
  PetscReal *w = residues->twiddles;
  for (size_t group = 0; length >= lanes && group < length; group += lanes) {
    for (size_t shifted = first; shifted <= last; shifted++) {
      for (size_t i = 0; i < lanes * radix; i++) {
        const size_t r = i / lanes, j = PetscMin(group, length - lanes) + i % lanes;
        *w++ = (PetscReal)cosl(unit * ((2 * r + shifted) * j));
        *w++ = (PetscReal)sinl(unit * ((2 * r + shifted) * j));
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsResiduesDestroy(FsResidues *residues)
{
  PetscFunctionBegin;
  PetscCall(FsFree(&residues->twiddles));
  PetscFunctionReturn(PETSC_SUCCESS);
}
