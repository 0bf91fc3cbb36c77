/* numpy's .npy, versions 1 to 3: a magic string, a Python dictionary, and the raw array. */
#include "io/reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER = 1 << 20, MAX_INDICES = 64, MAX_WORD = 32, BUFFER = 1 << 16 };

typedef struct {
  char type;   /* of one real: f, i, u or b */
  size_t size; /* of one real, in bytes */
  bool swap;
  unsigned char buffer[BUFFER];
} Npy;

typedef struct {
  char descr[MAX_WORD];
  int fortran_order, indices; /* −1 until they are seen */
  uint64_t shape[MAX_INDICES];
} Dictionary;

static bool Accept(const char **at, const char token[])
{
  while (isspace((unsigned char)**at)) ++*at;
  if (strncmp(*at, token, strlen(token)) != 0) return false;
  *at += strlen(token);
  return true;
}

static bool ParseString(const char **at, char word[MAX_WORD])
{
  if (!Accept(at, "'") && !Accept(at, "\"")) return false;
  const char quote = (*at)[-1];
  size_t length = 0;
  for (; **at != quote; ++*at) {
    if (!isprint((unsigned char)**at) || length == MAX_WORD - 1) return false;
    word[length++] = **at;
  }
  word[length] = 0;
  ++*at;
  return true;
}

static bool ParseShape(const char **at, Dictionary *dictionary)
{
  if (!Accept(at, "(")) return false;
  dictionary->indices = 0;
  while (!Accept(at, ")")) {
    if (!isdigit((unsigned char)**at) || dictionary->indices == MAX_INDICES) return false;
    char *end;
    dictionary->shape[dictionary->indices++] = strtoull(*at, &end, 10); /* saturates */
    *at = end;
    Accept(at, "L"); /* Python 2's long */
    if (!Accept(at, ",")) return Accept(at, ")");
  }
  return true;
}

static bool ParseEntry(const char **at, Dictionary *dictionary, FsFailure *failure)
{
  char key[MAX_WORD];
  if (!ParseString(at, key) || !Accept(at, ":")) return false;
  if (!strcmp(key, "shape")) return ParseShape(at, dictionary);
  if (!strcmp(key, "descr")) {
    if (Accept(at, "["))
      return FsFail(failure, "the array is structured; save one of its fields as a plain array");
    return ParseString(at, dictionary->descr);
  }
  if (strcmp(key, "fortran_order") != 0) return false;
  dictionary->fortran_order = Accept(at, "True");
  return dictionary->fortran_order || Accept(at, "False");
}

static bool ParseDictionary(const char *at, Dictionary *dictionary, FsFailure *failure)
{
  *dictionary = (Dictionary){.fortran_order = -1, .indices = -1};
  bool good = Accept(&at, "{");
  while (good && !Accept(&at, "}")) {
    good = ParseEntry(&at, dictionary, failure);
    if (good && !Accept(&at, ",")) {
      good = Accept(&at, "}");
      break;
    }
  }
  if (good && dictionary->descr[0] && dictionary->fortran_order >= 0 && dictionary->indices >= 0)
    return true;
  return FsFail(failure, "the .npy header is damaged: it is no dictionary of descr, fortran_order "
                         "and shape");
}

/* Leaves the stream at the data, and `data_length` bytes after it. */
static bool ReadDictionary(FsReader *reader, Dictionary *dictionary, uint64_t *data_length)
{
  FsFailure *failure = &reader->failure;
  unsigned char start[12] = {0};
  const size_t got = fread(start, 1, 8, reader->stream);
  if (!memcmp(start, "PK\3\4", 4))
    return FsFail(failure, "this is a zip archive, as numpy.savez writes; use numpy.save");
  if (memcmp(start, "\x93NUMPY", got < 6 ? got : 6) != 0)
    return FsFail(failure, "this is no .npy file: it does not start as those of numpy.save do");
  if (got == 8 && (start[6] < 1 || start[6] > 3))
    return FsFail(failure, "the .npy version is %d.%d; versions 1 to 3 are read", start[6],
                  start[7]);

  const size_t width = start[6] == 1 ? 2 : 4;
  const bool whole = fread(start + 8, 1, width, reader->stream) == width;
  uint64_t length = 0;
  for (size_t i = 0; i < width; i++) length |= (uint64_t)start[8 + i] << 8 * i;
  if (!whole || 8 + width + length > reader->length)
    return FsFail(failure, "the file is truncated: it ends inside its header");
  if (length > MAX_HEADER) return FsFail(failure, "the .npy header is damaged: it passes 1 MiB");
  *data_length = reader->length - 8 - width - length;

  char *text = calloc(length + 1, 1);
  if (!text) return FsFail(failure, "no memory is left for its header");
  const bool good = fread(text, 1, length, reader->stream) == length
                        ? ParseDictionary(text, dictionary, failure)
                        : FsFail(failure, "its header cannot be read");
  free(text);
  return good;
}

static bool SetType(FsReader *reader, const char descr[], Npy *npy)
{
  const uint16_t one = 1;
  const char foreign = *(const unsigned char *)&one ? '>' : '<';
  const char *code = descr + (strchr("<>|=", descr[0]) != NULL);
  char *end = NULL;
  npy->swap = descr[0] == foreign;
  npy->type = code[0];
  npy->size = code[0] ? strtoul(code + 1, &end, 10) : 0;
  if (npy->type == 'c' && npy->size % 2 == 0) {
    reader->header.kind = FS_COMPLEX_VALUES;
    npy->type = 'f';
    npy->size /= 2;
  }
  const size_t size = npy->size;
  const bool word = size == 2 || size == 4 || size == 8;
  const bool known = npy->type == 'f' ? word || (size == sizeof(long double) && !npy->swap)
                     : npy->type == 'b'
                         ? size == 1
                         : (npy->type == 'i' || npy->type == 'u') && (word || size == 1);
  if (known && end && !*end) return true;
  return FsFail(&reader->failure,
                "the array's dtype is '%s', which is no float, integer or complex type of this "
                "machine; convert it with .astype(float)",
                descr);
}

static bool Open(FsReader *reader)
{
  Dictionary dictionary = {.indices = 0};
  uint64_t length = 0;
  Npy *npy = reader->state = malloc(sizeof(*npy));
  if (!npy) return FsFail(&reader->failure, "no memory is left to read it");
  if (!ReadDictionary(reader, &dictionary, &length) || !SetType(reader, dictionary.descr, npy))
    return false;
  FsArray array = {.indices = dictionary.indices,
                   .shape = dictionary.shape,
                   .first_fastest = dictionary.fortran_order};
  if (!FsSetArray(reader, &array)) return false;

  const double needed = FsCountReals(&reader->header) * (double)npy->size;
  if (needed > (double)length)
    return FsFail(
        &reader->failure,
        "the file is truncated: its header claims %s nodes, or %.15g bytes, but %.15g follow",
        FsDescribeSize(reader->header.dim, reader->header.size).text, needed, (double)length);
  if (needed < (double)length)
    return FsFail(&reader->failure,
                  "%.15g bytes follow the array that its header describes; save one array a file",
                  (double)length - needed);
  return true;
}

static double FromHalf(uint16_t bits)
{
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double magnitude = exponent == 31 ? (fraction ? NAN : INFINITY)
                           : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                          : ldexp(fraction, -24);
  return bits >> 15 ? -magnitude : magnitude;
}

static void SwapBytes(unsigned char bytes[], size_t count, size_t size)
{
  for (unsigned char *item = bytes; item < bytes + count * size; item += size) {
    for (size_t low = 0, high = size - 1; low < high; low++, high--) {
      const unsigned char kept = item[low];
      item[low] = item[high];
      item[high] = kept;
    }
  }
}

static void Convert(const Npy *npy, size_t count, double reals[])
{
#define CONVERT(code, Type, expression)                                                            \
  if (npy->type == (code) && npy->size == sizeof(Type)) {                                          \
    for (size_t i = 0; i < count; i++) {                                                           \
      Type item;                                                                                   \
      memcpy(&item, npy->buffer + i * sizeof(item), sizeof(item));                                 \
      reals[i] = (double)(expression);                                                             \
    }                                                                                              \
    return;                                                                                        \
  }
  CONVERT('f', double, item)
  CONVERT('f', float, item)
  CONVERT('f', long double, item)
  CONVERT('f', uint16_t, FromHalf(item))
  CONVERT('i', int8_t, item)
  CONVERT('i', int16_t, item)
  CONVERT('i', int32_t, item)
  CONVERT('i', int64_t, item)
  CONVERT('u', uint8_t, item)
  CONVERT('u', uint16_t, item)
  CONVERT('u', uint32_t, item)
  CONVERT('u', uint64_t, item)
  CONVERT('b', uint8_t, item != 0)
#undef CONVERT
}

static bool Read(FsReader *reader, const FsSlab *slab, double reals[])
{
  Npy *npy = reader->state;
  if (npy->type == 'f' && npy->size == sizeof(*reals) && !npy->swap)
    return fread(reals, sizeof(*reals), slab->reals, reader->stream) == slab->reals ||
           FsFail(&reader->failure, "its data cannot be read to the end");
  for (size_t done = 0, count; done < slab->reals; done += count) {
    count = PetscMin(slab->reals - done, BUFFER / npy->size);
    if (fread(npy->buffer, npy->size, count, reader->stream) != count)
      return FsFail(&reader->failure, "its data cannot be read to the end");
    if (npy->swap) SwapBytes(npy->buffer, count, npy->size);
    Convert(npy, count, reals + done);
  }
  return true;
}

static void Close(FsReader *reader)
{
  free(reader->state);
}

const FsReaderMethods FS_NPY_READER = {Open, Read, Close};
