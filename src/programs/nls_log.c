/* freespace-nls: the CSV file. It is a log: it can be read during the run, outlives one that is
   killed, and grows when a run is continued. */
#include "io/format.h"
#include "programs/nls_run.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_COLUMNS = 32 + 16 * NLS_MAX_COMPONENTS, MAX_NAME = 32 };

/* The observables after the time, for all components together and then, in a mixture, for each. A
   file's layout is fixed, so new ones go last. */
static const char *const OF_ALL[] = {
    "mass", "energy", "kinetic", "trap", "contact",          "nonlocal", "lhy",
    "mu",   "virial", "center",  "rms",  "angular_momentum", "rotation", NULL};
static const char *const OF_EACH[] = {"mass", "mu", "center", "rms", NULL};

typedef struct {
  PetscInt count;
  PetscReal values[MOST_COLUMNS];
  char header[MOST_COLUMNS * MAX_NAME]; /* their names, each after a comma */
} Row;

/* A column is named as in energy, center_x, mass_1 or center_x_1. */
static PetscErrorCode AddColumns(NLS nls, const char *const names[], PetscInt component, Row *row)
{
  PetscFunctionBegin;
  char suffix[MAX_NAME] = "";
  if (component != NLS_ALL_COMPONENTS) snprintf(suffix, sizeof(suffix), "_%d", (int)component);
  for (const char *const *name = names; *name; name++) {
    PetscInt count;
    const PetscReal *values;
    PetscCall(NLSGetObservable(nls, *name, component, &count, &values));
    const bool per_axis = !strcmp(*name, "center") || !strcmp(*name, "rms");
    for (PetscInt a = 0; a < count; a++) {
      const size_t used = strlen(row->header);
      const char axis[] = {'_', (char)('x' + a), 0};
      snprintf(row->header + used, sizeof(row->header) - used, ",%s%s%s", *name,
               per_axis ? axis : "", suffix);
      row->values[row->count++] = values[a];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The columns after the time that a file to be continued has, which may be only the first of this
   run's. 0 if it has no header yet. */
static PetscInt CountOldColumns(const char path[], const Row *row, FsFailure *failure)
{
  char line[sizeof(row->header)] = "";
  struct stat status;
  FILE *stream = !stat(path, &status) && S_ISREG(status.st_mode) ? fopen(path, "r") : NULL;
  const bool has_header = stream && fgets(line, sizeof(line), stream);
  if (stream) fclose(stream);
  if (!has_header) return 0;
  line[strcspn(line, "\r\n")] = 0;
  const char *names = line + strcspn(line, ",");
  const size_t length = strlen(names);
  if (!length || strncmp(names, row->header, length) != 0 ||
      (row->header[length] && row->header[length] != ','))
    FsFail(failure, "a run that starts after time 0 appends to it, but its columns are not this "
                    "run's; give -csv another name");
  PetscInt count = 0;
  for (const char *c = names; *c; c++) count += *c == ',';
  return count;
}

static void Open(FsNLSRun *run, bool continued, const Row *row, FsFailure *failure)
{
  const PetscInt old = continued ? CountOldColumns(run->csv, row, failure) : 0;
  if (failure->text[0]) return;
  run->csv_columns = old ? old : row->count;
  run->csv_stream = fopen(run->csv, continued ? "a" : "w");
  if (!run->csv_stream) FsFail(failure, "%s", strerror(errno));
  else if (!old) fprintf(run->csv_stream, "time%s\n", row->header);
}

PetscErrorCode FsNLSRunLog(FsNLSRun *run, PetscReal time, Vec psi)
{
  PetscFunctionBegin;
  NLSObservables observables;
  Row row = {0};
  FsFailure failure = {""};
  PetscCall(NLSComputeObservables(run->nls, psi, &observables));
  PetscCall(AddColumns(run->nls, OF_ALL, NLS_ALL_COMPONENTS, &row));
  for (PetscInt j = 0; run->components > 1 && j < run->components; j++)
    PetscCall(AddColumns(run->nls, OF_EACH, j, &row));
  if (!PetscGlobalRank && !run->csv_stream) Open(run, time > 0, &row, &failure);
  FILE *stream = run->csv_stream;
  if (stream) {
    fprintf(stream, "%.13g", time);
    for (PetscInt i = 0; i < run->csv_columns; i++) fprintf(stream, ",%.17g", row.values[i]);
    if (fputc('\n', stream) == EOF || fflush(stream)) FsFail(&failure, "%s", strerror(errno));
  }
  PetscCall(FsShareFailure(PETSC_COMM_WORLD, "write", run->csv, &failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRunCloseLog(FsNLSRun *run)
{
  PetscFunctionBegin;
  FsFailure failure = {""};
  if (run->csv_stream && fclose(run->csv_stream)) FsFail(&failure, "%s", strerror(errno));
  run->csv_stream = NULL;
  PetscCall(FsShareFailure(PETSC_COMM_WORLD, "write", run->csv, &failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}
