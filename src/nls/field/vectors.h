/* Between fields and PETSc's vectors, matrices and preconditioners. All are collective.

   A caller's vector lies on a DMDA. Each node holds its components in turn, each as one real or as
   a real and an imaginary part. */
#ifndef FREESPACE_NLS_FIELD_VECTORS_H
#define FREESPACE_NLS_FIELD_VECTORS_H

#include "nls/field/field.h"

#include <petscksp.h>

/* A vector that holds a complex field of so many components. */
PetscErrorCode FsSpaceCreateWave(FsSpace *space, PetscInt components, Vec *vector);

/* Refuses a caller's vector that holds no field of so many components; `name` says what it should
   be. Gives 1 if it holds a real field, and 2 for a complex one. */
PetscErrorCode FsSpaceCheckVector(const FsSpace *space, PetscInt components, Vec vector,
                                  const char name[], PetscInt *parts);

/* Copy a checked vector to a field, and back. An imaginary part that the source lacks becomes
   zero, and one that the target lacks is dropped. */
PetscErrorCode FsFieldRead(Vec vector, FsField field);
PetscErrorCode FsFieldWrite(FsField field, Vec vector);

/* A checked vector as a field with as many parts, without a copy if it has one component. Every
   open is followed by a close with the same access, which writes a copy back. */
typedef enum { FS_READ = 1, FS_WRITE = 2, FS_READ_WRITE = 3 } FsAccess;
PetscErrorCode FsFieldOpen(FsSpace *space, PetscInt components, Vec vector, FsAccess access,
                           FsField *field);
PetscErrorCode FsFieldClose(Vec vector, FsAccess access, FsField *field);

/* Reads a checked vector into a real field as |ψ_j|. Small values keep their sign against the
   peak, since the ripples that a coarse grid leaves in a ground state's tail belong to it.
   `had_phase`, which may be NULL, says whether some component was no multiple of a real field. */
PetscErrorCode FsFieldReadModulus(Vec vector, FsField field, PetscBool *had_phase);

/* Copy a field to a solver's own vector, which has an entry for each of its reals in order, and
   back. */
PetscErrorCode FsFieldToEntries(FsField field, Vec vector);
PetscErrorCode FsFieldFromEntries(Vec vector, FsField field);

/* A real linear map of arrays with `rows` reals on this rank. It must outlive the shells made from
   it. In a complex build they apply it to the real and the imaginary parts of the entries. */
typedef struct {
  FsSpace *space;
  size_t rows;
  PetscErrorCode (*apply)(void *context, const PetscReal in[], PetscReal out[]);
  void *context;
} FsMap;

PetscErrorCode FsMapCreateMat(FsMap *map, Mat *shell);
PetscErrorCode FsMapSetPC(FsMap *map, KSP ksp);

/* Ends a Jacobian callback. Assembly clears a shell's scale and shift, and moves the base point of
   finite differences. `jacobian` may be the shell. */
PetscErrorCode FsReassemble(Mat jacobian, Mat shell);

#endif
