"""The potential of a Gaussian charge in open space, from petsc4py and numpy.

    python3 potential.py -dll_append /path/to/libfreespace.so
"""
import math
import sys

import numpy as np
import petsc4py

petsc4py.init(sys.argv)  # loads the library, so it comes before the next import
from petsc4py import PETSc  # noqa: E402

sizes = (48, 50, 52)
da = PETSc.DMDA().create(sizes=sizes, stencil_width=0)
da.setUniformCoordinates(-6, 6, -6, 6, -6, 6)
da.setMatType("freespace")
A = da.createMatrix()

# This rank's nodes. Element [i, j, k] of an array belongs to (x_i, y_j, z_k).
axes = [np.linspace(-6, 6, n)[start:end] for n, (start, end) in zip(sizes, da.getRanges())]
x, y, z = np.meshgrid(*axes, indexing="ij")
r = np.sqrt(x**2 + y**2 + z**2)

rho, phi = da.createGlobalVec(), da.createGlobalVec()
da.getVecArray(rho)[:] = np.exp(-r**2)
A.mult(rho, phi)
potential = da.getVecArray(phi)[:]

difference = da.createGlobalVec()
da.getVecArray(difference)[:] = potential - math.sqrt(math.pi) * np.vectorize(math.erf)(r) / (4 * r)
error = difference.norm(PETSc.NormType.INFINITY)
PETSc.Sys.Print(f"Largest error in the potential: {error:.1e}")
sys.exit(not error < 1e-13)
