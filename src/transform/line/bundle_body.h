/* The loops that move and multiply a bundle's entries; see instructions.h. */

#define LANE(vector, lane) (((PetscReal *)&(vector))[lane])

/* The values of the lines that go through whole transpositions. */
INLINE size_t WholeValues(const FsRealLines *lines)
{
  return lines->stride == 1 ? lines->length / LANES * LANES : 0;
}

TARGET static void Interleave(const FsRealLines *given, PetscReal vectors[], size_t step)
{
  const FsRealLines lines = *given;
  Vector *out = (Vector *)vectors;
  size_t j = 0;
  for (; j < WholeValues(&lines); j += LANES) {
    Vector v[LANES];
    UNROLLED
    for (size_t l = 0; l < LANES; l++)
      v[l] = l < lines.count ? *(const Vector *)(lines.first + l * lines.pitch + j) : (Vector){0};
    Transpose(v);
    UNROLLED
    for (size_t l = 0; l < LANES; l++) out[(j + l) * step] = v[l];
  }
  for (; j < lines.length; j++) {
    UNROLLED
    for (size_t l = 0; l < LANES; l++)
      LANE(out[j * step], l) =
          l < lines.count ? lines.first[l * lines.pitch + j * lines.stride] : 0;
  }
}

TARGET static void Separate(const PetscReal vectors[], size_t step, const FsRealLines *given)
{
  const FsRealLines lines = *given;
  const Vector *in = (const Vector *)vectors;
  size_t j = 0;
  for (; j < WholeValues(&lines); j += LANES) {
    Vector v[LANES];
    UNROLLED
    for (size_t l = 0; l < LANES; l++) v[l] = in[(j + l) * step];
    Transpose(v);
    UNROLLED
    for (size_t l = 0; l < LANES; l++)
      if (l < lines.count) *(Vector *)(lines.first + l * lines.pitch + j) = v[l];
  }
  for (; j < lines.length; j++) {
    UNROLLED
    for (size_t l = 0; l < LANES; l++)
      if (l < lines.count) lines.first[l * lines.pitch + j * lines.stride] = LANE(in[j * step], l);
  }
}

/* Twins a and b went through the transform as z = a + ib. Their spectra are
   A(k) = (Z(k) + conj Z(−k))/2 and B(k) = (Z(k) − conj Z(−k))/(2i). */
TARGET static void StoreModes(const PetscReal spectrum[], const FsModeStore *given)
{
  const FsModeStore store = *given;
  const Entry *in = (const Entry *)spectrum;
  for (size_t i = 0; i < store.count; i++) {
    Entry *out = (Entry *)(store.base + store.offsets[i]);
    const Entry z = in[store.places[i].plus];
    if (!store.twin) {
      *out = (Entry){z.re, z.im};
      continue;
    }
    const Entry m = in[store.places[i].minus];
    *out = (Entry){0.5 * (z.re + m.re), 0.5 * (z.im - m.im)};
    *(Entry *)((PetscReal *)out + store.twin) = (Entry){0.5 * (z.im + m.im), 0.5 * (m.re - z.re)};
  }
}

TARGET static void LoadModes(const FsModeStore *given, PetscReal scale, PetscReal spectrum[])
{
  const FsModeStore store = *given;
  Entry *out = (Entry *)spectrum;
  for (size_t i = 0; i < store.count; i++) {
    const Entry *in = (const Entry *)(store.base + store.offsets[i]);
    const FsOpposites at = store.places[i];
    const Entry a = {scale * in->re, scale * in->im};
    if (!store.twin) {
      out[at.plus] = (Entry){a.re, a.im};
      continue;
    }
    in = (const Entry *)((const PetscReal *)in + store.twin);
    const Entry b = {scale * in->re, scale * in->im};
    /* Where k = −k, A and B are real but for round-off, which would pass from twin to twin. */
    if (at.plus == at.minus) out[at.plus] = (Entry){a.re, b.re};
    else {
      out[at.plus] = (Entry){a.re - b.im, a.im + b.re};
      out[at.minus] = (Entry){a.re + b.im, b.re - a.im};
    }
  }
}

TARGET static void Cross(const PetscReal bundle[], const FsCrossing *given)
{
  const FsCrossing crossing = *given;
  const Vector *in = (const Vector *)bundle;
  const PetscInt *places = crossing.places;
  for (size_t b = 0; b < crossing.count; b++, places += LANES) {
    Vector *out = (Vector *)(crossing.base + crossing.offsets[b]);
    UNROLLED
    for (size_t part = 0; part < 2; part++) {
      Vector v[LANES];
      UNROLLED
      for (size_t l = 0; l < LANES; l++) v[l] = in[2 * (size_t)places[l] + part];
      Transpose(v);
      UNROLLED
      for (size_t l = 0; l < LANES; l++)
        if (l < crossing.lines) out[2 * l + part] = v[l];
    }
  }
}

TARGET static void Uncross(const FsCrossing *given, PetscReal bundle[])
{
  const FsCrossing crossing = *given;
  Vector *out = (Vector *)bundle;
  const PetscInt *places = crossing.places;
  for (size_t b = 0; b < crossing.count; b++, places += LANES) {
    const Vector *in = (const Vector *)(crossing.base + crossing.offsets[b]);
    UNROLLED
    for (size_t part = 0; part < 2; part++) {
      Vector v[LANES];
      UNROLLED
      for (size_t l = 0; l < LANES; l++) v[l] = l < crossing.lines ? in[2 * l + part] : (Vector){0};
      Transpose(v);
      UNROLLED
      for (size_t l = 0; l < LANES; l++) out[2 * (size_t)places[l] + part] = v[l];
    }
  }
}

/* z (c + is). */
TARGET INLINE Entry Times(Entry z, PetscReal c, PetscReal s)
{
  return (Entry){z.re * c - z.im * s, z.im * c + z.re * s};
}

TARGET static void Rotate(size_t count, const PetscReal factors[], FsDirection direction,
                          const PetscReal in[], PetscReal out[])
{
  const PetscReal sign = direction == FS_FORWARD ? 1 : -1;
  for (size_t i = 0; i < count; i++)
    ((Entry *)out)[i] = Times(((const Entry *)in)[i], factors[2 * i], sign * factors[2 * i + 1]);
}

TARGET INLINE Entry TimesImaginary(Entry z, PetscReal k)
{
  return (Entry){-(k * z.im), k * z.re};
}

TARGET static void Differentiate(size_t count, const PetscReal k[], const PetscReal in[],
                                 PetscReal out[])
{
  for (size_t i = 0; i < count; i++)
    ((Entry *)out)[i] = TimesImaginary(((const Entry *)in)[i], k[i]);
}
