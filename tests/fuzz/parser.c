/* libFuzzer's entry point for the parser that -DREADER names. Besides surviving, the parser must
   explain each refusal in one printable line, and accept no header that claims more values than
   the file has bytes, once it is unpacked. */
#include "io/reader.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#if !defined(READER)
  #define READER FS_CUBE_READER
#endif

/* The most that gzip's method can compress by. */
enum { BEST_RATIO = 1032 };

static bool ReadAll(FsReader *reader, bool compressed)
{
  const FsHeader *header = &reader->header;
  assert(header->dim >= 1 && header->dim <= 3);
  const double bytes = (double)reader->length * (compressed ? BEST_RATIO : 1);
  assert(FsCountReals(header) >= 1 && FsCountReals(header) <= bytes);
  for (int a = 0; header->has_spacing && a < header->dim; a++)
    assert(header->spacing[a] > 0 && isfinite(header->spacing[a]));

  /* Slabs of an odd length, each in an array of just that size. */
  bool good = true;
  for (size_t left = (size_t)FsCountReals(header); good && left;) {
    const FsSlab slab = {.reals = left < 37 ? left : 37};
    double *reals = malloc(slab.reals * sizeof(*reals));
    good = READER.read(reader, &slab, reals);
    free(reals);
    left -= slab.reals;
  }
  return good;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  if (!size) return 0;
  FsReader reader = {.stream = fmemopen((void *)data, size, "rb"), .length = size};
  const bool good = READER.open(&reader) && ReadAll(&reader, data[0] == 0x1f);
  assert(good == !reader.failure.text[0]);
  for (const char *c = reader.failure.text; *c; c++) assert(*c >= ' ' && *c <= '~');
  READER.close(&reader);
  fclose(reader.stream);
  return 0;
}
