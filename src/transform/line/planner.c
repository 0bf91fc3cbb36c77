#include "transform/line/planner.h"

#include "base/warnings.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* FFTW's threads are a library of their own, which only the host may have loaded. Setting their
   number before the host has started them would destroy its plans, so 1 is left as it is. */
static PetscErrorCode ExchangeThreadCount(int *count)
{
  PetscFunctionBegin;
  union {
    void *address;
    int (*get)(void);
    void (*set)(int);
  } getter = {NULL}, setter = {NULL};
  PetscCall(PetscDLSym(NULL, "fftw_planner_nthreads", &getter.address));
  PetscCall(PetscDLSym(NULL, "fftw_plan_with_nthreads", &setter.address));
  const int before = getter.address && setter.address ? getter.get() : 1;
  if (setter.address && before != *count) setter.set(*count);
  *count = before;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPlanReal(PetscInt length, PetscReal in[], PetscReal out[], fftw_r2r_kind kind,
                          FreeSpacePlanner planner, double uses, fftw_plan *plan)
{
  PetscFunctionBegin;
  /* Timing the candidates takes as long as about this many transforms. */
  const double timing = 1e4 + 1e8 / length;
  if (planner == FREESPACE_PLANNER_MEASURE && uses < timing) planner = FREESPACE_PLANNER_ESTIMATE;
  unsigned flags = planner == FREESPACE_PLANNER_PATIENT ? FFTW_PATIENT : FFTW_MEASURE;
  if (planner == FREESPACE_PLANNER_ESTIMATE) flags = FFTW_ESTIMATE;
  int threads = 1;
  PetscCall(ExchangeThreadCount(&threads));
  *plan = fftw_plan_r2r_1d((int)length, in, out, kind, flags);
  PetscCall(ExchangeThreadCount(&threads));
  PetscCheck(*plan, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "FFTW could not plan a transform of length %" PetscInt_FMT, length);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  if (*text && length >= 0) (*text)[length] = 0;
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
  /* Wisdom from another FFTW is of no use, but no mistake. */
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

/* FFTW reads up to the parenthesis that closes the first, and would drop anything after it. */
static int HoldsOneList(const char text[], int length)
{
  int at = 0;
  for (int depth = 0; at < length && (depth > 0 || at == 0); at++)
    depth += (text[at] == '(') - (text[at] == ')');
  return at + (int)strspn(text + at, " \t\r\n") == length;
}

/* Renaming keeps the file whole for jobs that share it. Gives an errno, or 0. */
static int Replace(const char file[])
{
  struct stat old;
  char *target = realpath(file, NULL), temporary[PETSC_MAX_PATH_LEN + 32];
  const char *name = target ? target : file;
  const int exists = !lstat(name, &old);
  int done;
  snprintf(temporary, sizeof(temporary), "%s.%ld", name, (long)getpid());
  errno = 0;
  if (exists && (!S_ISREG(old.st_mode) || old.st_nlink > 1))
    done = fftw_export_wisdom_to_filename(name);
  else
    done = fftw_export_wisdom_to_filename(temporary) &&
           !(exists && chmod(temporary, old.st_mode & 07777)) && !rename(temporary, name);
  const int failure = done ? 0 : errno ? errno : EIO;
  if (!done) (void)remove(temporary);
  free(target);
  return failure;
}

enum { FOREIGN = -1 };

/* The file is read again, since another job may have added to it. Gives an errno, FOREIGN or 0. */
static int Update(const char file[])
{
  char *text = NULL, *known = NULL;
  const int length = ReadText(file, &text);
  int outcome = length < 0 ? -length : 0;
  if (text && length > 0 && !(HoldsOneList(text, length) && fftw_import_wisdom_from_string(text)))
    outcome = FOREIGN;
  if (!outcome) known = fftw_export_wisdom_to_string();
  const int adds = known && strlen(known) != (size_t)length;
  if (adds && (length == 0 || !access(file, W_OK))) outcome = Replace(file);
  free(known);
  free(text);
  return outcome;
}

PetscErrorCode FsWisdomWrite(MPI_Comm comm, const char file[])
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int outcome = rank ? 0 : Update(file);
  PetscCallMPI(MPI_Bcast(&outcome, 1, MPI_INT, 0, comm));
  PetscCheck(outcome <= 0, comm, PETSC_ERR_FILE_WRITE, "Cannot write the wisdom file %s: %s", file,
             strerror(outcome));
  if (outcome != FOREIGN) PetscFunctionReturn(PETSC_SUCCESS);
  FsWarnings warnings = {0};
  PetscCall(FsWarn(comm, &warnings, "wisdom",
                   "The wisdom in %s is of another FFTW, or of one with other threads, so it is "
                   "left as it is; name another file to keep this run's plans",
                   file));
  PetscCall(FsWarningsClear(&warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
