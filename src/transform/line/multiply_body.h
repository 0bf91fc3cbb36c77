/* The multiplication of a spectrum; see instructions.h. */

/* With the radix p q = 1 it is the multiplication alone. Otherwise the entries stay in registers
   from the last pass forward, through the multiplication, to that pass's adjoint. */
TARGET INLINE void MultiplyRuns(int p, int q, int quadratic, const FsStoredMultiplier *m,
                                const FsLastPass *pass, Entry z[])
{
  const int radix = p * q;
  const Vector *stored = (const Vector *)m->stored;
  const Vector c0 = quadratic ? *(const Vector *)m->c0 : (Vector){0};
  const Vector c1 = quadratic ? *(const Vector *)m->c1 : (Vector){0};
  const PetscReal *k = m->k, *odd = m->odd;
  const PetscReal constant = quadratic ? m->constant : 0, c2 = quadratic ? m->c2 : 0;
  const PetscInt *mode = m->mode;
  const size_t count = m->count;
  const FsLastPass last = *pass;
  for (size_t at = 0; at < count; at += (size_t)radix) {
    Entry x[LARGEST_UNROLLED];
    Unrolled(p, q, (Butterfly){z + at, x, 1, 0, 1, FS_FORWARD, NULL});
#pragma GCC unroll 16
    for (int n = 0; n < radix; n++) {
      const size_t i = at + (size_t)n;
      Vector factor = stored[mode[i]];
      if (quadratic) factor = constant + factor * (c0 + c1 * odd[i] + c2 * k[i] * k[i]);
      x[n] = (Entry){factor * x[n].re, factor * x[n].im};
    }
    Unrolled(p, q, (Butterfly){x, z + at, 1, 0, 1, FS_BACKWARD, NULL});
    if (!last.derivative) continue;
#pragma GCC unroll 16
    for (int n = 0; n < radix; n++) x[n] = TimesImaginary(x[n], last.k[at + (size_t)n]);
    Unrolled(p, q, (Butterfly){x, (Entry *)last.derivative + at, 1, 0, 1, FS_BACKWARD, NULL});
  }
}

#define MULTIPLY(p, q, z)                                                                          \
  case (p) * (q):                                                                                  \
    if (m->quadratic) MultiplyRuns(p, q, 1, m, pass, z);                                           \
    else MultiplyRuns(p, q, 0, m, pass, z);                                                        \
    break

TARGET static void Multiply(const FsStoredMultiplier *m, const FsLastPass *pass,
                            PetscReal spectrum[])
{
  switch (pass->radix) {
    MULTIPLY(1, 1, (Entry *)spectrum);
    EACH_RADIX(MULTIPLY, (Entry *)spectrum);
  default:
    break;
  }
}
