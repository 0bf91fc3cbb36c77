#!/usr/bin/env python3
"""The roton instability of an infinite tube of dysprosium, with the dipoles across it.

As the scattering length falls, the frequency of sound along the tube dips at one wavelength. Where
the dip reaches zero, the uniform gas turns into a crystal. The code DipGPE puts that at 92.32 Bohr
radii. --quick leaves out the rest of the curves, and takes a coarser grid.
"""
import sys
from pathlib import Path

import freespace
import numpy as np
from matplotlib import pyplot

QUICK = "--quick" in sys.argv
ATOMS_PER_MICRON = 2500


def frequency(scattering_length: float, k: float) -> float:
    """A period of one wavelength, on three nodes, holds the wavenumbers 0 and ±k alone. The lowest
    mode has ±k, unless that lies above 150 Hz, at which the whole tube sways in its trap."""
    period = 2 * np.pi / k
    tube = freespace.DipolarGas("164Dy", atoms=ATOMS_PER_MICRON * period, dipolar_length=130.8,
                                scattering_length=scattering_length, trap=(150, 150, 0),
                                dipole=(0, 1, 0), boundary=("free", "free", "periodic"),
                                grid=(22, 32, 3) if QUICK else (32, 64, 3),
                                half_width=(3.4 if QUICK else 4, 7 if QUICK else 8, period / 2))
    return float(tube.modes(tube.ground_state(), 1).frequencies[0])


def roton_squared(scattering_length: float) -> float:
    """The least ω², from a parabola through three wavenumbers near the dip."""
    k = np.array([2.1, 2.2, 2.3])
    a, b, c = np.polyfit(k, [frequency(scattering_length, each) ** 2 for each in k], 2)
    return float(c - b**2 / (4 * a))


# Near the instability, ω² falls along a straight line.
stable = [92.5, 92.8]
slope, offset = np.polyfit(stable, [roton_squared(a) for a in stable], 1)
critical = -offset / slope
print(f"The roton reaches zero at a = {critical:.2f} Bohr radii")
assert abs(critical - 92.32) < 0.1

figure, plot = pyplot.subplots(figsize=(6, 3.6), layout="constrained")
wavenumbers = np.linspace(0, 3.1, 3 if QUICK else 24)
for a in [92.5] if QUICK else [96, 93.5, 92.5]:
    plot.plot(wavenumbers, [0, *(frequency(a, k) for k in wavenumbers[1:])], label=f"a = {a} a₀")
plot.set(xlabel="wavenumber along the tube (1/µm)", ylabel="frequency (Hz)", xlim=0,
         ylim=(0, 120), title=f"Unstable below a = {critical:.2f} a₀")
plot.legend(frameon=False)
figure.savefig(Path(__file__).stem + ".png", dpi=100)
