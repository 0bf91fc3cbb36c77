#include "io/format.h"

#include <string.h>
#include <strings.h>

static const FsFormat *const FORMATS[] = {&FS_NPY,    &FS_CUBE, &FS_CUBE_GZ, &FS_HDF5, &FS_MATLAB,
                                          &FS_BINARY, &FS_VTS,  &FS_VTR,     NULL};

static bool EndsWith(const char path[], const char extension[])
{
  const size_t length = strlen(path), tail = strlen(extension);
  return length >= tail && !strcasecmp(path + length - tail, extension);
}

static bool Serves(const FsFormat *format, PetscBool reading)
{
  return !format->unavailable && (reading ? format->reader != NULL : format->write != NULL);
}

PetscErrorCode FsFindFormat(MPI_Comm comm, const char path[], PetscBool reading,
                            const FsFormat **format)
{
  PetscFunctionBegin;
  const char *action = reading ? "read" : "write";
  char known[256] = "";
  *format = NULL;
  for (const FsFormat *const *f = FORMATS; *f; f++) {
    for (const char *const *e = (*f)->extensions; *e; e++) {
      if (EndsWith(path, *e)) *format = *f;
      if (!Serves(*f, reading)) continue;
      PetscCall(PetscStrlcat(known, " ", sizeof(known)));
      PetscCall(PetscStrlcat(known, *e, sizeof(known)));
    }
  }
  PetscCheck(*format, comm, PETSC_ERR_ARG_WRONG,
             "Cannot %s %s: the extension picks the format, and must be one of%s", action, path,
             known);
  PetscCheck(!(*format)->unavailable, comm, PETSC_ERR_SUP, "Cannot %s %s: %s; use one of%s", action,
             path, (*format)->unavailable, known);
  PetscCheck(Serves(*format, reading), comm, PETSC_ERR_SUP,
             "Cannot %s %s: %s is for %s only; use one of%s", action, path, (*format)->name,
             reading ? "output" : "input", known);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsShareFailure(MPI_Comm comm, const char action[], const char path[],
                              FsFailure *failure)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(failure->text, sizeof(failure->text), MPI_CHAR, 0, comm));
  PetscCheck(!failure->text[0], comm, PETSC_ERR_FILE_UNEXPECTED, "Cannot %s %s: %s", action, path,
             failure->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordFailure(MPI_Comm comm, int line, const char *function, const char *file,
                                    PetscErrorCode code, PetscErrorType type, const char *message,
                                    void *failure)
{
  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL && message) FsFail(failure, "%s", message);
  return code;
}

void FsAttemptBegin(FsFailure *failure)
{
  PetscCallAbort(PETSC_COMM_SELF, PetscPushErrorHandler(RecordFailure, failure));
}

bool FsAttemptEnd(FsFailure *failure, PetscErrorCode status)
{
  PetscCallAbort(PETSC_COMM_SELF, PetscPopErrorHandler());
  return !status || FsFail(failure, "PETSc's viewer failed with error %d", (int)status);
}

PetscErrorCode FsOpenViewer(MPI_Comm comm, PetscViewerType type, const char path[],
                            PetscFileMode mode, PetscViewer *viewer)
{
  PetscFunctionBegin;
  PetscCall(PetscViewerCreate(comm, viewer));
  PetscCall(PetscViewerSetOptionsPrefix(*viewer, "freespace_file_"));
  PetscCall(PetscViewerSetType(*viewer, type));
  PetscCall(PetscViewerBinarySetSkipInfo(*viewer, PETSC_TRUE));
  PetscCall(PetscViewerFileSetMode(*viewer, mode));
  PetscCall(PetscViewerFileSetName(*viewer, path));
  PetscCall(PetscViewerSetUp(*viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsViewAs(Vec field, const char name[], PetscViewer viewer)
{
  PetscFunctionBegin;
  const char *own;
  char kept[256];
  PetscCall(PetscObjectGetName((PetscObject)field, &own));
  PetscCall(PetscStrncpy(kept, own, sizeof(kept)));
  PetscCall(PetscObjectSetName((PetscObject)field, name));
  PetscCall(VecView(field, viewer));
  PetscCall(PetscObjectSetName((PetscObject)field, kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}
