/* What the command-line programs share: start-up, errors, warnings, options and the grid. All of it
   is collective on PETSC_COMM_WORLD. */
#ifndef FREESPACE_PROGRAMS_PROGRAM_H
#define FREESPACE_PROGRAMS_PROGRAM_H

#include "base/warnings.h"
#include "io/io.h"
#include "programs/listing.h"

typedef char FsPath[PETSC_MAX_PATH_LEN];

typedef struct {
  const char *name;
  /* Opens -help: "Usage: " and an example, then every option of the program's own. A misspelt
     option is compared with the words in it that start with a dash. */
  const char *usage;
  FsListOptionsFn *list_options; /* the libraries' options, which follow the usage */
  PetscErrorCode (*run)(void);
  /* SlepcInitialize and SlepcFinalize, say; NULL for PETSc's. */
  PetscErrorCode (*initialize)(int *argc, char ***argv, const char file[], const char help[]);
  PetscErrorCode (*finalize)(void);
} FsProgram;

/* The whole of main(). An error from `run`, raised by PetscCheck() on any ranks, becomes
   "name: message" on standard error, once, and exit status 1 on every rank; temporary files go. */
int FsProgramMain(int argc, char **argv, const FsProgram *program);

/* The program's own warnings, for FsWarn() and then for the JSON file. */
FsWarnings *FsProgramWarnings(void);

/* Call when the options have been read, before the computation. Refuses a misspelt option. One that
   PETSc may still read later is left to FsWarnUnusedOptions(). */
PetscErrorCode FsRefuseUnknownOptions(void);

/* Warns of the options that nothing has read. FsProgramMain() calls it last; call it earlier to get
   the warning into the JSON file. */
PetscErrorCode FsWarnUnusedOptions(void);

/* Whether the option is there, with a value or without. */
PetscErrorCode FsOptionGiven(const char name[], PetscBool *given);

/* Strict readers, whose errors name the option. An absent option leaves the values alone, and gives
   a count of 0 or an empty text. Lists are separated by commas; reals must be finite. `count` may
   be NULL. */
PetscErrorCode FsOptionText(const char name[], char text[PETSC_MAX_PATH_LEN]);
PetscErrorCode FsOptionFlag(const char name[], PetscBool *flag);
PetscErrorCode FsOptionReals(const char name[], PetscInt most, PetscReal values[], PetscInt *count);
PetscErrorCode FsOptionInts(const char name[], PetscInt most, PetscInt values[], PetscInt *count);

/* Positive lengths, one for all axes or one for each. `set` may be NULL. */
PetscErrorCode FsOptionLengths(const char name[], PetscInt dim, PetscReal values[], PetscBool *set);

/* Refuses two of these options that name the same file. Absent ones are skipped. The list ends with
   NULL. */
PetscErrorCode FsRefuseSameFile(const char *const names[]);

/* bohr or angstrom; FS_UNIT_UNSTATED if the option is absent. */
PetscErrorCode FsOptionUnit(const char name[], FsLengthUnit *unit);

/* -cube_digits, for the header of an output. */
PetscErrorCode FsOptionCubeDigits(PetscInt *digits);

/* Which of the values at each node of a file are to be read. */
typedef struct {
  PetscInt first, count;
} FsChoice;

/* FsInputOpen() with the options -<prefix>dataset, axis_order and cube_unit. It warns of what the
   reader had to assume, with `path`, which must last, as the topic. The choice is the value that
   -<prefix>component names, or else all, if the file has one or hints.values of them. */
PetscErrorCode FsOpenChosenField(const char prefix[], const char path[], FsHints hints,
                                 FsInput **input, FsHeader *header, FsChoice *choice);

/* Warns if an output has the format of an input that -axis_order reordered, since the user might
   expect it to have the same order. */
PetscErrorCode FsWarnIfReordered(const char input[], const FsHeader *header, const char output[]);

/* Not collective. Asks for huge pages under the next `bytes` of the heap, without touching them,
   and keeps freed memory for reuse. Only hints, which do nothing without glibc. */
void FsReserveHeap(double bytes);

/* A bare DMDA has global vectors but no ghost nodes, and costs nothing to set up. */
typedef enum { FS_DMDA_FULL, FS_DMDA_BARE } FsDMDAKind;

/* A periodic DMDA without coordinates, set up, on a grid of ranks that fits its sizes and keeps
   x-lines whole if it can. Refuses sizes past the index type or the memory, counting `vectors`
   global vectors. */
PetscErrorCode FsCreateDMDA(PetscInt dim, const PetscInt size[], PetscInt dof, PetscReal vectors,
                            FsDMDAKind kind, DM *da);

#endif
