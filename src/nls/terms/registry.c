/* The terms of the equation, a line for each. They are set up in this order, so those that need the
   masses follow the kinetic term. */
#include "nls/terms/term.h"

/* clang-format off */
#define TERMS(X) \
  X(fs_term_kinetic) \
  X(fs_term_trap) \
  X(fs_term_contact) \
  X(fs_term_nonlocal) \
  X(fs_term_lhy) \
  X(fs_term_rotation) \
  X(fs_term_loss) \
  X(fs_term_absorber) \
  /* the end of the list */
/* clang-format on */

#define DECLARE(type) extern const FsTermType type;
#define ADDRESS(type) &(type),

TERMS(DECLARE)
const FsTermType *const fs_term_types[] = {TERMS(ADDRESS) NULL};

_Static_assert(PETSC_STATIC_ARRAY_LENGTH(fs_term_types) <= FS_MAX_TERMS + 1, "raise FS_MAX_TERMS");
