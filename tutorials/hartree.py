"""The Hartree energy of an isolated molecule, from VASP's CHGCAR file, which ASE reads.

    python3 hartree.py [CHGCAR]

Without a file it writes one, of a Gaussian cloud whose energy is known. The molecule must lie
inside its cell, not across a face. For a slab, add boundary=("periodic", "periodic", "free").
"""
import math
import sys

import freespace
import numpy as np
from ase import Atoms, units
from ase.calculators.vasp import VaspChargeDensity

COULOMB = units.Hartree * units.Bohr  # e²/(4πε₀), in eV Å
ELECTRONS, WIDTH = 8, 0.6


def write_example(path: str) -> str:
    x, y, z = freespace.nodes((40, 44, 48), (4.5, 5, 5.5))
    cloud = np.exp(-(x**2 + y**2 + z**2) / (2 * WIDTH**2)) / (2 * math.pi * WIDTH**2)**1.5
    file = VaspChargeDensity(None)
    file.atoms = [Atoms("Ne", positions=[(4.5, 5, 5.5)], cell=(9, 10, 11), pbc=True)]
    file.chg = [ELECTRONS * cloud]
    file.write(path, format="chgcar")
    return path


file = VaspChargeDensity(sys.argv[1] if sys.argv[1:] else write_example("example.CHGCAR"))
rho, cell = file.chg[-1], file.atoms[-1].cell  # rho[i, j, k] in electrons per Å³
if not np.allclose(cell.angles(), 90):
    sys.exit("freespace needs a cell with right angles")
spacing = cell.lengths() / rho.shape

potential = 4 * math.pi * COULOMB * freespace.potential(rho, spacing)  # Poisson's U is 1/(4πr)
energy = (rho * potential).sum() * spacing.prod() / 2
print(f"{rho.sum() * spacing.prod():.6f} electrons, Hartree energy {energy:.6f} eV")

if not sys.argv[1:]:
    error = abs(energy / (COULOMB * ELECTRONS**2 / (2 * WIDTH * math.sqrt(math.pi))) - 1)
    print(f"Relative error in the energy: {error:.1e}")
    assert error < 1e-9  # the file keeps 11 digits
