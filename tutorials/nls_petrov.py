#!/usr/bin/env python3
"""Petrov's droplet: two components that repel themselves and attract each other a little more.

Quantum fluctuations, the Lee–Huang–Yang term, stop the collapse, and the mixture holds together
with no trap. In Petrov's units, N atoms of a mixture in its best proportions act as one component
with β = −3N and γ = 2.5 N^1.5, and their energy turns negative at N = 22.55. --quick finds only
that number, on a coarse grid.
"""
import sys
from pathlib import Path

import freespace
import numpy as np
from matplotlib import pyplot

QUICK = "--quick" in sys.argv
FRACTIONS = np.array([0.4, 0.6])
STIFFNESS = 200  # what a departure from those proportions costs


def droplet(atoms: float) -> freespace.State:
    imbalance = FRACTIONS[::-1] * [1, -1]
    contact = atoms * (STIFFNESS * np.outer(imbalance, imbalance) - 3)
    mixture = freespace.Schrodinger(grid=(36 if QUICK else 80,) * 3, half_width=13 if QUICK else 19,
                                    trap=0, components=2, fractions=FRACTIONS, contact=contact,
                                    lhy=2.5 * atoms**1.5)
    return mixture.ground_state()


states = {atoms: droplet(atoms) for atoms in ([23] if QUICK else [23, 40, 100, 250, 600])}
# The total energy N E has the slope μ, so one step of Newton's method finds its zero.
critical = 23 * (1 - states[23].energy / states[23].mu)
print(f"The energy is zero at N = {critical:.2f}")
assert abs(critical - 22.55) < (0.1 if QUICK else 0.02)

figure, (profiles, energies) = pyplot.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for atoms, style in ((max(states), "-"), (23, "--")):
    state = states[atoms]
    x = state.axes[0]
    for j, cut in enumerate(atoms * state.density[:, len(x) // 2, len(x) // 2].T):
        profiles.plot(x, cut, style, color=f"C{j}", label=f"component {j}, N = {atoms}")
profiles.set(xlabel="x", ylabel="density", xlim=(-9, 9), ylim=(0, 0.95))
profiles.legend(frameon=False, ncol=2, fontsize="small", loc="upper center")
energies.semilogx(list(states), [state.energy for state in states.values()], "o-")
energies.axhline(-0.5, color="gray", linestyle=":", label="an infinite liquid")
energies.set(xlabel="N", ylabel="energy per atom")
energies.legend(frameon=False)
figure.savefig(Path(__file__).stem + ".png", dpi=100)
