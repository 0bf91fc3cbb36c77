/* PETSc has no list of valid options, only of those that nobody has read yet. Such an option is
   misspelt unless it is known here, or belongs to a PETSc object that may still be made. */
#include "programs/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

enum { MAX_NAME = 64, MAX_MESSAGE = 256 };

/* An option with one of the first words between its underscores may be read later in the run. One
   that starts with one of the second is read as PETSc finalises. */
static const char LATE_WORDS[] =
    " ksp pc snes ts eps st bv ds rg mat vec vecscatter is sf dm da viewer view draw"
    " random fft mpi gpu device ";
static const char FINAL_WORDS[] =
    " log options malloc memory citations objects mpidump get nox x check ";

static struct {
  int argc;
  char **argv;
  const FsProgram *program;
  const char *listing; /* of the libraries' options; fetched when an unread option turns up */
} command;

static bool HasWordAmong(const char name[], const char words[], bool only_first)
{
  for (const char *at = name; *at; at += *at == '_') {
    char word[MAX_NAME];
    const int length = (int)strcspn(at, "_");
    snprintf(word, sizeof(word), " %.*s ", length, at);
    if (strstr(words, word)) return true;
    if (only_first) break;
    at += length;
  }
  return false;
}

/* Insertions, deletions, replacements and swaps of neighbours, without regard to case. */
static int EditDistance(const char a[], const char b[])
{
  const int m = (int)strnlen(a, MAX_NAME - 1), n = (int)strnlen(b, MAX_NAME - 1);
  int d[MAX_NAME][MAX_NAME] = {{0}};
  for (int i = 0; i <= m; i++) {
    for (int j = 0; j <= n; j++) {
      d[i][j] = i + j;
      if (!i || !j) continue;
      const int replaced = d[i - 1][j - 1] + (strncasecmp(a + i - 1, b + j - 1, 1) != 0);
      d[i][j] = PetscMin(replaced, PetscMin(d[i - 1][j], d[i][j - 1]) + 1);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[m][n];
}

typedef struct {
  char name[MAX_NAME]; /* empty if none is near */
  bool exact;
  bool slip; /* one edit away, and not in the first word, which tells PETSc's classes apart */
} Match;

/* The nearest known option. A name without a library's prefix, or with "=value", is near too. */
static Match FindNearest(const char name[])
{
  Match match = {.name = ""};
  char bare[MAX_NAME];
  snprintf(bare, sizeof(bare), "%.*s", (int)strcspn(name, "="), name);
  int best = strlen(bare) < 5 ? 2 : 3;
  const char *const texts[] = {command.program->usage, command.listing};
  for (int t = 0; t < 2; t++) {
    for (const char *at = texts[t]; (at = strchr(at, '-')); at++) {
      if (at == texts[t] || !strchr(" \n[", at[-1]) || !isalpha((unsigned char)at[1])) continue;
      char known[MAX_NAME];
      snprintf(known, sizeof(known), "%.*s",
               (int)strspn(at + 1, "abcdefghijklmnopqrstuvwxyz0123456789_"), at + 1);
      const bool has_prefix = FsOptionStem(known) != known;
      if (texts[t] == command.listing && !has_prefix) continue;
      const int distance =
          has_prefix && !strcmp(bare, FsOptionStem(known)) ? 1 : EditDistance(bare, known);
      if (distance >= best) continue;
      best = distance;
      memcpy(match.name, known, sizeof(known));
      match.exact = !strcasecmp(name, known);
      match.slip = distance <= 1 && !strncmp(name, known, strcspn(known, "_") + 1);
    }
  }
  return match;
}

static bool IsOnCommandLine(const char name[])
{
  for (int i = 1; i < command.argc; i++)
    if (command.argv[i][0] == '-' && !strcasecmp(command.argv[i] + 1, name)) return true;
  return false;
}

/* `certain` asks for a near match even on the command line. Options from the environment or a file
   always need one, since they may be meant for other programs. */
static void DescribeIfMisspelt(const char name[], bool certain, size_t size, char message[])
{
  const Match match = FindNearest(name);
  const bool ours = !strncmp(name, FS_OPERATOR_PREFIX, strlen(FS_OPERATOR_PREFIX) - 1) ||
                    !strncmp(match.name, FS_OPERATOR_PREFIX, strlen(FS_OPERATOR_PREFIX));
  const bool late = HasWordAmong(name, LATE_WORDS, false) || HasWordAmong(name, FINAL_WORDS, true);
  if (match.exact || (late && !ours && !match.slip)) return;
  if (match.name[0])
    snprintf(message, size, "Unknown option -%s; did you mean -%s%s?", name, match.name,
             strchr(name, '=') ? ", with a space before its value" : "");
  else if (!certain && IsOnCommandLine(name))
    snprintf(message, size, "Unknown option -%s; -help lists the options", name);
}

static PetscErrorCode FindMisspelt(bool certain, size_t size, char message[])
{
  PetscFunctionBegin;
  PetscInt count;
  char **names, **values;
  message[0] = 0;
  if (!command.program) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  if (count) PetscCall(FsListLibraryOptions(command.program->list_options, &command.listing));
  for (PetscInt i = 0; i < count && !message[0]; i++)
    DescribeIfMisspelt(names[i], certain, size, message);
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCheckCommandLine(int argc, char **argv, const FsProgram *program)
{
  PetscFunctionBegin;
  command.argc = argc;
  command.argv = argv;
  command.program = program;
  PetscBool after_name = PETSC_FALSE;
  for (int i = 1; i < argc; i++) {
    PetscBool is_name;
    PetscCall(PetscOptionsValidKey(argv[i], &is_name));
    PetscCheck(
        is_name || after_name, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
        "'%s' follows no option; an option takes one word, and a list has commas but no spaces "
        "(see -help)",
        argv[i]);
    after_name = is_name;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsExplainError(const char message[], size_t size, char explanation[])
{
  PetscFunctionBegin;
  if (strstr(message, "Unknown option -") != message)
    PetscCall(FindMisspelt(true, size, explanation));
  /* PETSc quotes a value that it cannot parse, but not its option. */
  char value[MAX_NAME];
  if (sscanf(message, "Input string %63s", value) == 1 ||
      sscanf(message, "Unknown logical value: %63s", value) == 1)
    for (int i = 2; i < command.argc; i++)
      if (command.argv[i - 1][0] == '-' && command.argv[i][0] != '-' &&
          strstr(command.argv[i], value))
        snprintf(explanation, size, "See %s %s", command.argv[i - 1], command.argv[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRefuseUnknownOptions(void)
{
  PetscFunctionBegin;
  char message[MAX_MESSAGE] = "";
  PetscCall(FindMisspelt(false, sizeof(message), message));
  PetscCallMPI(MPI_Bcast(message, sizeof(message), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscCheck(!message[0], PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG, "%s", message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWarnUnusedOptions(void)
{
  PetscFunctionBegin;
  PetscInt count;
  char **names, **values, list[MAX_MESSAGE] = "";
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  for (PetscInt i = 0; i < count; i++) {
    if (HasWordAmong(names[i], FINAL_WORDS, true)) continue;
    PetscCall(PetscStrlcat(list, " -", sizeof(list)));
    PetscCall(PetscStrlcat(list, names[i], sizeof(list)));
  }
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  if (list[0])
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "unused options",
                     "these options had no effect, and may be misspelt:%s", list));
  PetscFunctionReturn(PETSC_SUCCESS);
}
