#!/usr/bin/env python3
"""A supersolid of 40,000 dysprosium atoms, and its lowest collective modes.

The gas forms a row of droplets that a superfluid joins. Modes below the trap's frequency move atoms
between the droplets. The mode that moves the whole cloud has exactly the trap's frequency, by
Kohn's theorem, which checks the grid. --quick takes a small, ordinary condensate instead.
"""
import sys
from pathlib import Path

import freespace
import numpy as np
from matplotlib import pyplot

TRAP = (30, 90, 110)  # Hz
if "--quick" in sys.argv:
    gas = freespace.DipolarGas("164Dy", atoms=500, scattering_length=140, trap=TRAP,
                               grid=(20, 18, 18), half_width=(7.5, 4, 4))
    guess, count = None, 1
else:
    gas = freespace.DipolarGas("164Dy", atoms=4e4, scattering_length=92, trap=TRAP,
                               grid=(144, 44, 64), half_width=(14, 5, 9))
    # A guess with four droplets. In its place, starts=8 compares other numbers, more slowly.
    x, y, z = gas.nodes
    guess, count = (1.3 - np.cos(2 * x)) * np.exp(-(x / 6) ** 2 - y**2 - (z / 3) ** 2), 8
state = gas.ground_state(guess)
modes = gas.modes(state, count)
print(state, modes, sep="\n")
kohn = np.argmin(abs(modes.frequencies - TRAP[0]))

x, y, z = state.axes
figure, (cloud, spectrum) = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")
column = state.density.sum(axis=1) * (y[1] - y[0])
image = cloud.pcolormesh(x, z, column.T, shading="gouraud", cmap="Blues")
figure.colorbar(image, label="atoms per µm²", location="bottom")
cloud.set(xlabel="x (µm)", ylabel="z (µm)", aspect="equal", title="The ground state")
for n, frequency in enumerate(modes.frequencies):
    change = (state.psi * (modes.u[n] + modes.v[n]).real).sum(axis=(1, 2))
    spectrum.plot(x, n + 0.45 * change / abs(change).max(), color="C1" if n == kohn else "C0")
spectrum.set_yticks(range(count), [f"{frequency:.2f}" for frequency in modes.frequencies])
spectrum.set(xlabel="x (µm)", ylabel="frequency (Hz)",
             title="Each mode's change of density; Kohn's in orange")
figure.savefig(Path(__file__).stem + ".png", dpi=100)
assert abs(modes.frequencies[kohn] / TRAP[0] - 1) < 1e-3
