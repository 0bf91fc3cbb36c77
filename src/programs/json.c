#include "programs/json.h"

#include "programs/program.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 2, 3))) static void Put(const FsJson *json, const char format[], ...)
{
  FILE *stream = FsOutputStream(json->output);
  if (!stream) return;
  va_list arguments;
  va_start(arguments, format);
  vfprintf(stream, format, arguments);
  va_end(arguments);
}

/* The bytes of the character that starts here, or 0 if they are not valid UTF-8. */
static int CharacterLength(const unsigned char c[])
{
  if (c[0] < 0x80) return 1;
  if (c[0] < 0xc2 || c[0] > 0xf4) return 0;
  const int length = c[0] < 0xe0 ? 2 : c[0] < 0xf0 ? 3 : 4;
  unsigned code = c[0] & 0x7fU >> length;
  for (int i = 1; i < length; i++) {
    if (c[i] >> 6 != 2) return 0;
    code = code << 6 | (c[i] & 0x3fU);
  }
  const unsigned least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
  return code >= least[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? length : 0;
}

static void PutText(const FsJson *json, const char text[])
{
  Put(json, "\"");
  for (const char *c = text; *c;) {
    const int length = CharacterLength((const unsigned char *)c);
    if (!length) Put(json, "\\ufffd");
    else if (*c == '"' || *c == '\\') Put(json, "\\%c", *c);
    else if ((unsigned char)*c < ' ') Put(json, "\\u%04x", (unsigned)*c);
    else Put(json, "%.*s", length, c);
    c += length ? length : 1;
  }
  Put(json, "\"");
}

/* The fewest digits that read back exactly, in a form that readers take for a real. */
static void PutReal(const FsJson *json, PetscReal value)
{
  char text[32] = "null";
  for (int digits = 15; isfinite(value) && digits <= 17; digits++) {
    snprintf(text, sizeof(text), "%.*g", digits, value);
    if (strtod(text, NULL) == value) break;
  }
  Put(json, "%s%s", text, strpbrk(text, ".en") ? "" : ".0");
}

static void PutKey(FsJson *json, const char key[])
{
  Put(json, "%s\n%*s", json->empty ? "" : ",", 2 * json->depth, "");
  json->empty = PETSC_FALSE;
  if (!key) return;
  PutText(json, key);
  Put(json, ": ");
}

void FsJsonBegin(FsJson *json, const char key[], char bracket)
{
  PutKey(json, key);
  Put(json, "%c", bracket);
  json->depth++;
  json->empty = PETSC_TRUE;
}

void FsJsonEnd(FsJson *json, char bracket)
{
  json->depth--;
  if (!json->empty) Put(json, "\n%*s", 2 * json->depth, "");
  Put(json, "%c", bracket);
  json->empty = PETSC_FALSE;
}

PetscErrorCode FsJsonOpen(MPI_Comm comm, const char path[], FsJson *json)
{
  PetscFunctionBegin;
  *json = (FsJson){.depth = 1, .empty = PETSC_TRUE};
  PetscCall(FsOutputOpen(comm, path, &json->output));
  Put(json, "{");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsJsonCommit(FsJson *json)
{
  PetscFunctionBegin;
  Put(json, "\n}\n");
  PetscCall(FsOutputCommit(&json->output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsJsonBool(FsJson *json, const char key[], PetscBool value)
{
  PutKey(json, key);
  Put(json, "%s", value ? "true" : "false");
}

void FsJsonInt(FsJson *json, const char key[], PetscInt value)
{
  PutKey(json, key);
  Put(json, "%" PetscInt_FMT, value);
}

void FsJsonReal(FsJson *json, const char key[], PetscReal value)
{
  PutKey(json, key);
  PutReal(json, value);
}

void FsJsonText(FsJson *json, const char key[], const char value[])
{
  PutKey(json, key);
  PutText(json, value);
}

void FsJsonInts(FsJson *json, const char key[], PetscInt count, const PetscInt values[])
{
  PutKey(json, key);
  Put(json, "[");
  for (PetscInt i = 0; i < count; i++) Put(json, "%s%" PetscInt_FMT, i ? ", " : "", values[i]);
  Put(json, "]");
}

void FsJsonReals(FsJson *json, const char key[], PetscInt count, const PetscReal values[])
{
  PutKey(json, key);
  Put(json, "[");
  for (PetscInt i = 0; i < count; i++) {
    if (i) Put(json, ", ");
    PutReal(json, values[i]);
  }
  Put(json, "]");
}

PetscErrorCode FsJsonOperator(FsJson *json, Mat A, PetscInt dim)
{
  PetscFunctionBegin;
  static const char *const bases[] = {[FREESPACE_BASIS_SPECTRAL] = "spectral",
                                      [FREESPACE_BASIS_CELL] = "cell",
                                      [FREESPACE_BASIS_LATTICE] = "lattice"};
  FreeSpaceKernel kernel;
  FreeSpaceBasis basis;
  FreeSpaceBoundary boundary[3];
  PetscReal confinement[2] = {0, 0};
  PetscCall(MatFreeSpaceGetKernel(A, &kernel));
  PetscCall(MatFreeSpaceGetBasis(A, &basis));
  PetscCall(MatFreeSpaceGetBoundary(A, boundary));
  PetscCall(MatFreeSpaceGetConfinement(A, confinement));
  FsJsonText(json, "kernel", kernel);
  FsJsonText(json, "basis", bases[basis]);
  PutKey(json, "boundary");
  for (PetscInt a = 0; a < dim; a++)
    Put(json, "%s\"%s\"", a ? ", " : "[",
        boundary[a] == FREESPACE_BOUNDARY_PERIODIC ? "periodic" : "free");
  Put(json, "]");
  if (confinement[0] > 0) FsJsonReals(json, "confinement", 3 - dim, confinement);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsJsonWarnings(FsJson *json, PetscInt count, const char *const warnings[])
{
  const FsWarnings *own = FsProgramWarnings();
  FsJsonBegin(json, "warnings", '[');
  for (PetscInt i = 0; i < own->count; i++) FsJsonText(json, NULL, own->text[i]);
  for (PetscInt i = 0; i < count; i++) FsJsonText(json, NULL, warnings[i]);
  FsJsonEnd(json, ']');
}
