#!/usr/bin/env python3
"""A vortex lattice: the ground state of a 2D condensate in a rotating trap.

Each number of vortices is a local minimum of the energy, so the solver is given several first
guesses and keeps the lowest result. --quick turns a small cloud, which takes one vortex.
"""
import sys
from pathlib import Path

import freespace
import numpy as np
from matplotlib import pyplot

if "--quick" in sys.argv:
    gas = freespace.Schrodinger(grid=(36, 36), half_width=6.5, trap=1, contact=30, rotation=0.65)
    state = gas.ground_state(starts=4)
    assert abs(state.angular_momentum - 1) < 1e-4  # a vortex at the centre gives each atom one ħ
else:
    gas = freespace.Schrodinger(grid=(96, 96), half_width=9, trap=1, contact=500, rotation=0.7)
    state = gas.ground_state(starts=16)
    assert abs(state.energy - 6.972631) < 1e-5  # computed independently, by L-BFGS
print(f"E = {state.energy:.7f}, L_z = {state.angular_momentum:.4f}; minima:", state.minima)

x, y = state.axes
figure, (left, right) = pyplot.subplots(1, 2, figsize=(8.4, 3.5), layout="constrained")
image = left.pcolormesh(x, y, state.density.T, shading="gouraud", cmap="Blues")
figure.colorbar(image, label="|ψ|²")
phase = np.where(np.hypot(*gas.nodes) < 2.5 * state.rms[0], np.angle(state.psi), np.nan)
image = right.pcolormesh(x, y, phase.T, cmap="twilight", vmin=-np.pi, vmax=np.pi)
figure.colorbar(image, label="phase")
left.set(xlabel="x", ylabel="y", aspect="equal", title=f"E = {state.energy:.6f}")
right.set(xlabel="x", aspect="equal", title="2π around each vortex")
figure.savefig(Path(__file__).stem + ".png", dpi=100)
