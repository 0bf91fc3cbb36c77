"""Runs freespace-potential, and makes its inputs and their exact potentials."""
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from harness import BUILD, run

PROGRAM = "bin/freespace-potential"


def petsc_defines(name):
    """Whether petscconf.h, which the build's include path leads to, defines PETSC_<name>."""
    words = (BUILD / "flags").read_text().split()
    headers = (BUILD / word / "petscconf.h" for word in words if word.startswith("/"))
    return f"#define PETSC_{name} " in next(h for h in headers if h.exists()).read_text()


COMPLEX = petsc_defines("USE_COMPLEX")
SANITIZED = "-fsanitize" in (BUILD / "flags").read_text()
needs_hdf5 = pytest.mark.skipif(not petsc_defines("HAVE_HDF5"), reason="PETSc has no HDF5")


def solve(density, *options, spacing=None, output="phi.npy", ranks=1):
    """`density` is an array or a file's name. Returns the JSON keys, with phi and the process."""
    if isinstance(density, np.ndarray):
        np.save("rho.npy", density)
        density = "rho.npy"
    if spacing is not None:
        options = ("-spacing", ",".join(map(str, np.atleast_1d(spacing))), *options)
    done = run(PROGRAM, "-density", density, "-output", output, "-json", "report.json",
               "-mat_freespace_planner", "estimate", *options, ranks=ranks)
    with open("report.json", encoding="utf-8") as file:
        report = json.load(file, parse_constant=pytest.fail)
    phi = np.load(output) if output.endswith(".npy") else None
    return SimpleNamespace(**report, phi=phi, done=done)


def refuse(options, *words, program=PROGRAM, **how):
    """Expects a clean exit, with the cause in at most two lines and no traceback."""
    done = run(program, *options.split(), check=False, timeout=60, **how)
    assert done.returncode == 1, done.stderr
    own = [line for line in done.stderr.splitlines() if line.startswith("freespace-")]
    assert 1 <= len(own) <= 2 and "PETSC ERROR" not in done.stderr + done.stdout, done.stderr
    assert "mpiexec" in done.args[0] or own == done.stderr.splitlines(), done.stderr
    for word in words:
        assert word in "\n".join(own)


def offsets(shape, spacing, center=0):
    axes = zip(shape, np.ones(len(shape)) * spacing, np.ones(len(shape)) * center)
    return np.meshgrid(*[(np.arange(n) - n / 2) * h - c for n, h, c in axes], indexing="ij")


def gaussian(shape, spacing, center=0):
    """exp(−r²/2), of unit mass."""
    square = sum(x * x for x in offsets(shape, spacing, center))
    return np.exp(-square / 2) / (2 * np.pi) ** (len(shape) / 2)


erf = np.vectorize(math.erf)

# Unequal sizes and spacings that hold and resolve that Gaussian, away from every node.
SHAPE, SPACING, CENTER = (50, 47, 54), (0.36, 0.375, 0.33), (0.31, -0.2, 0.1)


def exact_3d():
    """The density, its Poisson potential and the gradient of that."""
    x = np.stack(offsets(SHAPE, SPACING, CENTER), axis=-1)
    r = np.linalg.norm(x, axis=-1)
    rho, phi = gaussian(SHAPE, SPACING, CENTER), erf(r / 2**0.5) / (4 * np.pi * r)
    return rho, phi, x * ((rho - phi) / r**2)[..., None]


def error(found, expected):
    assert found.shape == expected.shape
    return abs(found - expected).max() / abs(expected).max()


ATOMS = [[8, 8.0, 0.0, 0.125, -0.5], [1, 0.5, 1.25, -10.0, 2.0]]
ORIGIN = (-3.5, 1.25, 10.0)


def cube_text(values, spacing, angstrom=False, form="%13.5E", atoms=ATOMS):
    """As Gaussian writes it; a fourth index of `values` counts orbitals."""
    orbitals = values.shape[3] if values.ndim == 4 else 0
    count = len(atoms) * (-1 if orbitals else 1)
    lines = ["title", "comment", "%5d%12.6f%12.6f%12.6f" % (count, *ORIGIN)]
    for a, step in enumerate(np.diag(np.ones(3) * spacing)):
        count = values.shape[a] * (-1 if angstrom and a == 0 else 1)
        lines.append("%5d%12.6f%12.6f%12.6f" % (count, *step))
    lines += ["%5d%12.6f%12.6f%12.6f%12.6f" % tuple(atom) for atom in atoms]
    if orbitals:
        lines.append("".join("%5d" % n for n in (orbitals, *range(4, 4 + orbitals))))
    for row in values.reshape(values.shape[0] * values.shape[1], -1):
        lines += [form * len(row[i:i + 6]) % tuple(row[i:i + 6]) for i in range(0, len(row), 6)]
    return "\n".join(lines) + "\n"


def load_cube(path):
    """The lines of the header after the comments, as numbers, and the values."""
    with open(path, encoding="ascii") as file:
        lines = file.read().splitlines()
    end = 6 + int(lines[2].split()[0])
    header = [[float(word) for word in line.split()] for line in lines[2:end]]
    shape = [abs(int(axis[0])) for axis in header[1:4]] + [int(n) for n in header[0][4:]]
    return header, np.array(" ".join(lines[end:]).split(), float).reshape(shape)
