/* The exponential of a semicircle, e^(−δ(u)) with δ = β (1 − √(1 − u²)) on |u| < 1.

   To within e^(−β) it vanishes outside, and its Fourier transform vanishes past the frequency β. A
   Gaussian that small at |u| = 1 takes twice the frequency. It is the kernel of Barnett, Magland
   and af Klinteberg, "A parallel nonuniform fast Fourier transform library based on an 'exponential
   of semicircle' kernel". */
#ifndef FREESPACE_TRANSFORM_COARSEN_SEMICIRCLE_H
#define FREESPACE_TRANSFORM_COARSEN_SEMICIRCLE_H

#include <math.h>

/* δ from u² < 1, without cancellation. */
static inline double FsSemicircleExponent(double beta, double u2)
{
  return beta * u2 / (1 + sqrt(1 - u2));
}

#endif
