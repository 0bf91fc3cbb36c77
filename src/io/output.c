/* NOLINTNEXTLINE(bugprone-reserved-identifier): for Linux's sync_file_range() */
#define _GNU_SOURCE 1
#include "io/format.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_ATTEMPTS = 100 };

struct FsOutput {
  MPI_Comm comm;
  FILE *stream;
  char path[PATH_MAX];      /* as the user gave it */
  char target[PATH_MAX];    /* where its links lead */
  char temporary[PATH_MAX]; /* empty if the stream is the target's own */
  FsOutput *next;
};

/* On every rank, since the one that ends a run may not be rank 0. */
static FsOutput *volatile open_outputs;

void FsRemoveTemporaryFiles(void)
{
  for (const FsOutput *output = open_outputs; output; output = output->next)
    if (output->temporary[0]) unlink(output->temporary);
}

/* The length of a path's directory, with its last slash. */
static int DirectoryLength(const char path[])
{
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash - path) + 1 : 0;
}

/* Unlike realpath(), also follows a link whose target does not exist yet. */
static bool FollowLinks(const char path[], char target[PATH_MAX], FsFailure *failure)
{
  if (snprintf(target, PATH_MAX, "%s", path) >= PATH_MAX)
    return FsFail(failure, "%s", strerror(ENAMETOOLONG));
  for (int depth = 0; depth < MAX_LINKS; depth++) {
    char link[PATH_MAX];
    const ssize_t length = readlink(target, link, sizeof(link));
    if (length <= 0) return true;
    const int kept = link[0] == '/' ? 0 : DirectoryLength(target);
    if (kept + length >= PATH_MAX) return FsFail(failure, "%s", strerror(ENAMETOOLONG));
    memcpy(target + kept, link, (size_t)length);
    target[kept + length] = 0;
  }
  return FsFail(failure, "%s", strerror(ELOOP));
}

static bool StatDirectory(const char path[], struct stat *status)
{
  char directory[PATH_MAX + 1];
  snprintf(directory, sizeof(directory), "%.*s.", DirectoryLength(path), path);
  return !stat(directory, status);
}

static bool IsSameInode(const struct stat *a, const struct stat *b)
{
  return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* What a path is now. */
typedef struct {
  bool exists, direct;
  int descriptor; /* of standard output or error if it is that file, as /dev/stdout is; else −1 */
  struct stat status;
} Target;

static bool Inspect(const char path[], Target *target, FsFailure *failure)
{
  *target = (Target){.descriptor = -1};
  if (!path[0]) return FsFail(failure, "the name is empty");
  if (stat(path, &target->status)) return errno == ENOENT || FsFail(failure, "%s", strerror(errno));
  target->exists = true;
  if (S_ISDIR(target->status.st_mode)) return FsFail(failure, "it is a directory");
  for (int descriptor = STDERR_FILENO; descriptor >= STDOUT_FILENO; descriptor--) {
    struct stat own;
    if (!fstat(descriptor, &own) && IsSameInode(&own, &target->status))
      target->descriptor = descriptor;
  }
  target->direct = target->descriptor >= 0 || !S_ISREG(target->status.st_mode);
  return target->descriptor >= 0 || !access(path, W_OK) || FsFail(failure, "%s", strerror(errno));
}

/* The file gets the permissions of the one it will replace. */
static int CreateTemporary(FsOutput *output, const Target *target, FsFailure *failure)
{
  static unsigned serial;
  const char *extension = strrchr(output->path + DirectoryLength(output->path), '.');
  const int directory = DirectoryLength(output->target);
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    char name[PATH_MAX];
    errno = ENAMETOOLONG;
    if (snprintf(name, sizeof(name), "%.*s.freespace-%ld-%u%.8s", directory, output->target,
                 (long)getpid(), serial++, extension ? extension : "") >= PATH_MAX)
      break;
    const int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL, 0666);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) break;
    memcpy(output->temporary, name, sizeof(name));
    if (target->exists) (void)fchmod(descriptor, (target->status.st_mode & 0777) | S_IWUSR);
    return descriptor;
  }
  FsFail(failure, "no file can be created in %.*s: %s", directory ? directory : 2,
         directory ? output->target : "./", strerror(errno));
  return -1;
}

static bool OpenStream(FsOutput *output, const Target *target, FsFailure *failure)
{
  int descriptor = -1;
  if (target->descriptor >= 0) {
    fflush(NULL);
    descriptor = dup(target->descriptor);
  } else if (target->direct) descriptor = open(output->path, O_WRONLY);
  else if (FollowLinks(output->path, output->target, failure))
    descriptor = CreateTemporary(output, target, failure);
  if (descriptor >= 0) output->stream = fdopen(descriptor, "wb");
  return output->stream || FsFail(failure, "%s", strerror(errno));
}

static void CheckRoom(FILE *stream, double bytes, FsFailure *failure)
{
  const double mib = 1 << 20;
  struct statvfs disk;
  struct rlimit limit;
  if (!fstatvfs(fileno(stream), &disk) && disk.f_blocks &&
      bytes > (double)disk.f_bfree * (double)disk.f_frsize)
    FsFail(failure, "it needs %.4g MiB, and its disk has %.4g MiB free", bytes / mib,
           (double)disk.f_bfree * (double)disk.f_frsize / mib);
  if (!getrlimit(RLIMIT_FSIZE, &limit) && limit.rlim_cur != RLIM_INFINITY &&
      bytes > (double)limit.rlim_cur)
    FsFail(failure, "it needs %.4g MiB, and ulimit -f allows %.4g MiB", bytes / mib,
           (double)limit.rlim_cur / mib);
}

/* In a sticky directory, such as /tmp, only an owner may replace a file. */
static void CheckOwner(const char path[], const Target *target, FsFailure *failure)
{
  const uid_t user = geteuid();
  struct stat directory;
  if (target->exists && user && target->status.st_uid != user && StatDirectory(path, &directory) &&
      directory.st_mode & S_ISVTX && directory.st_uid != user)
    FsFail(failure, "it belongs to another user, and its directory does not let it be replaced");
}

/* A pipe is not opened: that would block, and closing it would end its reader. */
static void Probe(const char path[], FsOutputNeeds needs, FsFailure *failure)
{
  Target target;
  if (!Inspect(path, &target, failure)) return;
  if (target.direct) {
    if (needs.regular_file)
      FsFail(failure, "this format needs a regular file, not a pipe or a device");
    return;
  }
  FsOutput output = {.stream = NULL};
  snprintf(output.path, sizeof(output.path), "%s", path);
  if (OpenStream(&output, &target, failure)) {
    CheckOwner(output.target, &target, failure);
    CheckRoom(output.stream, needs.bytes, failure);
    fclose(output.stream);
  }
  if (output.temporary[0]) unlink(output.temporary);
}

PetscErrorCode FsCheckOutput(MPI_Comm comm, const char path[], FsOutputNeeds needs)
{
  PetscFunctionBegin;
  FsFailure failure = {""};
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  if (!rank) Probe(path, needs, &failure);
  PetscCall(FsShareFailure(comm, "write", path, &failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCheckWritable(MPI_Comm comm, const char path[])
{
  PetscFunctionBegin;
  PetscCall(FsCheckOutput(comm, path, (FsOutputNeeds){.bytes = 1}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file that does not exist yet is known by its directory and its name. */
static bool LeadToOneFile(const char *const paths[2])
{
  struct stat status[2];
  if (!stat(paths[0], &status[0]) && !stat(paths[1], &status[1]))
    return S_ISREG(status[0].st_mode) && IsSameInode(&status[0], &status[1]);
  char target[2][PATH_MAX];
  const char *name[2];
  for (int i = 0; i < 2; i++) {
    FsFailure ignored = {""};
    if (!FollowLinks(paths[i], target[i], &ignored) || !StatDirectory(target[i], &status[i]))
      return false;
    name[i] = target[i] + DirectoryLength(target[i]);
  }
  return IsSameInode(&status[0], &status[1]) && !strcmp(name[0], name[1]);
}

PetscErrorCode FsIsSameFile(MPI_Comm comm, const char a[], const char b[], PetscBool *same)
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int found = !rank && LeadToOneFile((const char *const[]){a, b});
  PetscCallMPI(MPI_Bcast(&found, 1, MPI_INT, 0, comm));
  *same = (PetscBool)found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends an output whose last step, on rank 0, may have failed. */
static PetscErrorCode Finish(FsOutput **output, FsFailure *failure)
{
  PetscFunctionBegin;
  const PetscErrorCode status = FsShareFailure((*output)->comm, "write", (*output)->path, failure);
  if (!status) (*output)->temporary[0] = 0;
  PetscCall(FsOutputDiscard(output));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOutputOpen(MPI_Comm comm, const char path[], FsOutput **output)
{
  PetscFunctionBegin;
  FsFailure failure = {""};
  Target target;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscNew(output));
  FsOutput *new = *output;
  PetscCall(PetscStrncpy(new->path, path, sizeof(new->path)));
  new->comm = comm;
  new->next = open_outputs;
  open_outputs = new;
  int opened = !rank && Inspect(path, &target, &failure) && OpenStream(new, &target, &failure);
  PetscCallMPI(MPI_Bcast(&opened, 1, MPI_INT, 0, comm));
  if (opened) PetscCallMPI(MPI_Bcast(new->temporary, sizeof(new->temporary), MPI_CHAR, 0, comm));
  else PetscCall(Finish(output, &failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FILE *FsOutputStream(const FsOutput *output)
{
  return output->stream;
}

const char *FsOutputTemporary(const FsOutput *output)
{
  return output->temporary;
}

void FsStartWriteBack(PETSC_UNUSED FILE *stream)
{
#if defined(SYNC_FILE_RANGE_WRITE)
  (void)sync_file_range(fileno(stream), 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

/* The data reach the disk before the name does, so a crash leaves one whole file or the other. */
static void CloseAndRename(FsOutput *output, FsFailure *failure)
{
  const bool staged = output->temporary[0];
  if (fflush(output->stream) || ferror(output->stream) ||
      (staged && fsync(fileno(output->stream)) && errno != EINVAL))
    FsFail(failure, "%s", strerror(errno));
  if (fclose(output->stream)) FsFail(failure, "%s", strerror(errno));
  output->stream = NULL;
  if (staged && !failure->text[0] && rename(output->temporary, output->target))
    FsFail(failure, "%s", strerror(errno));
}

PetscErrorCode FsOutputCommit(FsOutput **output)
{
  PetscFunctionBegin;
  FsFailure failure = {""};
  if ((*output)->stream) CloseAndRename(*output, &failure);
  PetscCall(Finish(output, &failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOutputDiscard(FsOutput **output)
{
  PetscFunctionBegin;
  if (!*output) PetscFunctionReturn(PETSC_SUCCESS);
  if ((*output)->stream) fclose((*output)->stream);
  if ((*output)->temporary[0]) unlink((*output)->temporary);
  FsOutput *volatile *link = &open_outputs;
  while (*link != *output) link = &(*link)->next;
  *link = (*output)->next;
  PetscCall(PetscFree(*output));
  PetscFunctionReturn(PETSC_SUCCESS);
}
