/* For the start-up code: what it needs of the search for misspelt options. */
#ifndef FREESPACE_PROGRAMS_SPELLING_H
#define FREESPACE_PROGRAMS_SPELLING_H

#include "programs/program.h"

/* Keeps the command line and the program, and refuses a word that belongs to no option. */
PetscErrorCode FsCheckCommandLine(int argc, char **argv, const FsProgram *program);

/* Not collective. An option may explain an error: an unread one that is nearly a known one, or one
   whose value the message quotes. Writes a sentence on it, or nothing. */
PetscErrorCode FsExplainError(const char message[], size_t size, char explanation[]);

#endif
