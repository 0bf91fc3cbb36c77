#include "transform/line/planner.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

unsigned FsPlannerFlags(FreeSpacePlanner planner)
{
  if (planner == FREESPACE_PLANNER_ESTIMATE) return FFTW_ESTIMATE;
  return planner == FREESPACE_PLANNER_PATIENT ? FFTW_PATIENT : FFTW_MEASURE;
}

PetscInt FsFastLength(PetscInt minimum)
{
  static const int odd_parts[] = {1, 3, 5, 7, 9, 15, 25};
  PetscInt64 best = PETSC_INT_MAX;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(odd_parts); i++) {
    PetscInt64 length = (minimum > 14 ? 4 : 2) * odd_parts[i];
    while (length < minimum) length *= 2;
    best = PetscMin(best, length);
  }
  return (PetscInt)best;
}

/* Gives the length of the text, 0 if there is no file, or a negated errno. */
static int ReadText(const char file[], char **text)
{
  enum { LONGEST = 1 << 24 };
  FILE *stream = fopen(file, "rb");
  if (!stream) return errno == ENOENT ? 0 : -errno;
  *text = malloc(LONGEST);
  int length = *text ? (int)fread(*text, 1, LONGEST - 1, stream) : -ENOMEM;
  if (ferror(stream)) length = -errno;
  (void)fclose(stream);
  return length;
}

PetscErrorCode FsWisdomRead(MPI_Comm comm, const char file[])
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  char *contents = NULL, *text = NULL;
  int length = rank ? 0 : ReadText(file, &contents);
  PetscCallMPI(MPI_Bcast(&length, 1, MPI_INT, 0, comm));
  if (length > 0) {
    PetscCall(PetscCalloc1(length + 1, &text));
    if (contents) PetscCall(PetscMemcpy(text, contents, (size_t)length));
    PetscCallMPI(MPI_Bcast(text, length, MPI_CHAR, 0, comm));
  }
  free(contents);
  /* Wisdom from another FFTW is of no use, and is replaced. Any other file must not be. */
  const int is_wisdom =
      !text || fftw_import_wisdom_from_string(text) || !strncmp(text, "(fftw-", 6);
  PetscCall(PetscFree(text));
  PetscCheck(length >= 0, comm, PETSC_ERR_FILE_OPEN, "Cannot read the wisdom file %s: %s", file,
             strerror(-length));
  PetscCheck(is_wisdom, comm, PETSC_ERR_FILE_UNEXPECTED,
             "%s is not an FFTW wisdom file; name one that is, or one that does not exist yet",
             file);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWisdomWrite(MPI_Comm comm, const char file[])
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int failure = 0;
  if (rank == 0) {
    /* Renaming keeps the file whole for jobs that share it. */
    char temporary[PETSC_MAX_PATH_LEN + 32];
    snprintf(temporary, sizeof(temporary), "%s.%ld", file, (long)getpid());
    if (!fftw_export_wisdom_to_filename(temporary) || rename(temporary, file)) {
      failure = errno ? errno : EIO;
      (void)remove(temporary);
    }
  }
  PetscCallMPI(MPI_Bcast(&failure, 1, MPI_INT, 0, comm));
  PetscCheck(!failure, comm, PETSC_ERR_FILE_WRITE, "Cannot write the wisdom file %s: %s", file,
             strerror(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}
