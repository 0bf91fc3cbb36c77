/* The options that a program takes from the libraries, for -help and for spelling hints. */
#ifndef FREESPACE_PROGRAMS_LISTING_H
#define FREESPACE_PROGRAMS_LISTING_H

#include "base/compat.h"

#include <petscdmda.h>

#define FS_OPERATOR_PREFIX "mat_freespace_"

/* The rest of an option's name after a library's prefix, or all of it if it has none. */
const char *FsOptionStem(const char name[]);

/* Makes stand-ins for a program's objects on a small 3D grid, and sets them from the options. */
typedef PetscErrorCode FsListOptionsFn(DM da);

/* Not collective. The libraries' own part of what `list` prints under -help, one option a line. */
PetscErrorCode FsListLibraryOptions(FsListOptionsFn *list, const char *text[]);

#endif
