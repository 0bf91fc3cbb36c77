#include "io/source.h"

#include <string.h>

/* Added to inflateInit2()'s window size, it selects gzip's header and checksum. */
enum { GZIP_WRAPPER = 16 };

bool FsSourceStart(FsSource *source, FILE *stream, FsFailure *failure)
{
  *source = (FsSource){.stream = stream, .failure = failure};
  unsigned char magic[2] = {0};
  if (fseeko(stream, 0, SEEK_SET)) return FsFail(failure, "it cannot be read");
  const bool gzip = fread(magic, 1, 2, stream) == 2 && !memcmp(magic, "\x1f\x8b", 2);
  if (fseeko(stream, 0, SEEK_SET)) return FsFail(failure, "it cannot be read");
  source->compressed = gzip && inflateInit2(&source->inflater, MAX_WBITS + GZIP_WRAPPER) == Z_OK;
  return source->compressed == gzip || FsFail(failure, "no memory is left to unpack it");
}

void FsSourceEnd(FsSource *source)
{
  if (source->compressed) inflateEnd(&source->inflater);
  source->compressed = false;
}

static size_t Inflate(FsSource *source, size_t count, unsigned char bytes[])
{
  z_stream *z = &source->inflater;
  z->next_out = bytes;
  z->avail_out = (uInt)count;
  while (z->avail_out && !source->failure->text[0]) {
    if (!z->avail_in) {
      z->next_in = source->packed;
      z->avail_in = (uInt)fread(source->packed, 1, sizeof(source->packed), source->stream);
    }
    if (!source->inside_member) {
      if (!z->avail_in) break;
      /* Tapes and some archivers pad the last member with zeros. */
      while (z->avail_in && !*z->next_in) z->next_in++, z->avail_in--;
      if (!z->avail_in) continue;
      source->inside_member = inflateReset(z) == Z_OK;
    }
    const int status = inflate(z, Z_NO_FLUSH);
    if (status == Z_STREAM_END) source->inside_member = false;
    else if (status == Z_BUF_ERROR)
      FsFail(source->failure, "the file is truncated: it ends inside its compressed data");
    else if (status != Z_OK)
      FsFail(source->failure, "its compressed data are damaged (%s); gunzip -t tests such a file",
             z->msg ? z->msg : zError(status));
  }
  return count - z->avail_out;
}

size_t FsSourceRead(FsSource *source, size_t count, unsigned char bytes[])
{
  const size_t done =
      source->compressed ? Inflate(source, count, bytes) : fread(bytes, 1, count, source->stream);
  if (ferror(source->stream)) FsFail(source->failure, "it cannot be read to the end");
  return done;
}

/* The length that gzip records is that of one member, modulo 2³², and may be false. */
double FsSourceMeasure(const FsSource *source, uint64_t length, double enough)
{
  if (!source->compressed) return (double)length;
  const off_t position = ftello(source->stream);
  FsSource again;
  unsigned char bytes[1 << 15];
  double total = 0;
  size_t count = FsSourceStart(&again, source->stream, source->failure) ? sizeof(bytes) : 0;
  while (count == sizeof(bytes) && total < enough) {
    count = FsSourceRead(&again, sizeof(bytes), bytes);
    total += (double)count;
  }
  FsSourceEnd(&again);
  if (fseeko(source->stream, position, SEEK_SET)) FsFail(source->failure, "it cannot be read");
  return total;
}
