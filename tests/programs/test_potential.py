"""freespace-potential against exact potentials, its warnings, and seeded properties."""
import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from harness import ROOT, run
from potential import (CENTER, PROGRAM, SHAPE, SPACING, cube_text, erf, error, exact_3d, gaussian,
                       offsets, solve)


@pytest.mark.parametrize("ranks", [pytest.param(1, marks=pytest.mark.quick), 2])
def test_gaussian_in_3d(ranks):
    rho, phi, gradient = exact_3d()
    result = solve(rho, "-gradient", "g.npy", "-malloc_dump", spacing=SPACING, ranks=ranks)
    assert error(result.phi, phi) < 1e-13
    assert error(np.load("g.npy"), gradient) < 1e-12
    assert result.mass == pytest.approx(1, abs=1e-12)
    assert result.energy == pytest.approx(1 / (8 * np.pi**1.5), rel=1e-12)
    assert result.warnings == [] and result.done.stderr == ""
    assert len(result.done.stdout.splitlines()) == 4


def test_gaussian_in_1d_with_a_scale():
    (x,) = offsets([71], 0.3)
    rho = gaussian([71], 0.3)
    result = solve(rho, "-gradient", "g.npy", "-hartree", "-scale", "-0.5", spacing=0.3, ranks=3)
    assert error(result.phi, 2 * np.pi * (x * erf(x / 2**0.5) / 2 + rho)) < 1e-13
    assert error(np.load("g.npy"), np.pi * erf(x / 2**0.5)[:, None]) < 1e-12
    assert result.energy == pytest.approx(np.pi**0.5, rel=1e-12)


def test_gaussian_in_2d_with_another_kernel():
    shape, spacing = (57, 64), (0.33, 0.3)
    z = sum(x * x for x in offsets(shape, spacing)) / 4
    result = solve(gaussian(shape, spacing), "-mat_freespace_kernel", "coulomb", spacing=spacing)
    assert error(result.phi, np.exp(-z) * np.i0(z) / (8 * np.pi) ** 0.5) < 1e-13


def test_slab():
    """A sheet with a ripple along x: each of the two wavenumbers has a closed form."""
    x, _, z = offsets((6, 2, 64), (0.5, 1, 0.3))
    k, profile, u = 2 * np.pi / 3, np.exp(-z**2 / 2) / (2 * np.pi) ** 0.5, z / 2**0.5
    erfc = np.vectorize(math.erfc)
    ripple = sum(np.exp(k * k / 2 + s * k * z) * erfc(k / 2**0.5 + s * u) for s in (1, -1))
    exact = 4 * np.pi * (ripple * np.cos(k * x) / (4 * k) - z * erf(u) / 2 - profile)
    rho = profile * (1 + np.cos(k * x))
    result = solve(rho, "-hartree", "-mat_freespace_boundary", "periodic,periodic,free",
                   spacing=(0.5, 1, 0.3), ranks=2)
    assert error(result.phi, exact) < 1e-13 and result.warnings == []
    assert result.energy == pytest.approx(0.075 * np.vdot(rho, exact), rel=1e-13)
    assert result.boundary == ["periodic", "periodic", "free"] and result.basis == "spectral"
    assert "periodic" in solve(rho, spacing=(0.5, 1, 0.3)).warnings[0]


def test_one_node_of_charge():
    """The potential at the centre of a uniform unit cube."""
    rho = np.zeros((5, 5, 5))
    rho[2, 2, 2] = 1
    result = solve(rho, "-mat_freespace_basis", "cell", spacing=1)
    exact = (3 * np.log(2 + 3**0.5) - np.pi / 2) / (4 * np.pi)
    assert result.energy == pytest.approx(exact / 2, rel=1e-12)
    assert result.basis == "cell" and result.warnings == []


def test_rounded_densities_get_no_warning():
    rho = gaussian(SHAPE, SPACING, CENTER)
    assert solve(rho.astype("f4"), spacing=SPACING).warnings == []
    with open("rho.cube", "w") as file:
        file.write(cube_text(rho, SPACING, form="%13.4E"))
    assert solve("rho.cube").warnings == []


def test_cut_off_density_gets_the_ratio():
    result = solve(gaussian((48, 40), 0.4, (0, -7)), spacing=0.4, ranks=2)
    (warning,) = [text for text in result.warnings if "face" in text]
    ratio = np.exp(-0.5) / np.exp(-0.02)
    assert any(f"{ratio:{form}}" in warning for form in (".2g", ".1e", ".2e", ".3g"))
    assert "box" in warning and result.done.stderr.count(warning) == 1


def test_unresolved_density_gets_a_warning_unless_it_is_turned_off():
    rho = gaussian((24, 20), 1.5)
    (warning,) = solve(rho, spacing=1.5).warnings
    assert "spectrum" in warning
    assert solve(rho, "-mat_freespace_check", "0", spacing=1.5).warnings == []


@pytest.mark.parametrize("seed, dim, kernel",
                         [(1, 1, "yukawa"), (2, 2, "poisson"), (3, 3, "dipolar")])
def test_linear_and_symmetric(seed, dim, kernel):
    random = np.random.default_rng(seed)
    shape, spacing = random.integers(5, 18, dim), random.uniform(0.2, 0.6, dim)
    u, v = random.standard_normal((2, *shape))
    a, b = random.standard_normal(2)
    Au, Av, combined = (solve(rho, "-mat_freespace_kernel", kernel, spacing=spacing).phi
                        for rho in (u, v, a * u + b * v))
    assert error(combined, a * Au + b * Av) < 1e-14
    assert abs(np.vdot(v, Au) - np.vdot(u, Av)) < 1e-14 * np.linalg.norm(v) * np.linalg.norm(Au)


def test_permuted_axes_permute_the_potential():
    random = np.random.default_rng(4)
    rho, spacing = random.standard_normal((7, 10, 9)), random.uniform(0.2, 0.6, 3)
    dipole = random.standard_normal(3)
    results = []
    for order in map(list, itertools.permutations(range(3))):
        result = solve(rho.transpose(order), "-mat_freespace_kernel", "dipolar",
                       "-mat_freespace_dipole", ",".join(map(str, dipole[order])),
                       spacing=spacing[order])
        results.append(result.phi.transpose(np.argsort(order)))
    assert max(error(phi, results[0]) for phi in results[1:]) < 1e-13


def test_axes_shorter_than_the_number_of_ranks():
    rho = np.random.default_rng(5).standard_normal((7, 2, 2))
    assert error(solve(rho, spacing=0.5, ranks=3).phi, solve(rho, spacing=0.5).phi) < 1e-14


def test_help_opens_with_an_example():
    text = run(PROGRAM, "-help").stdout
    assert text.startswith("Usage: freespace-potential -density")
    assert text.index("-hartree") < text.index("-mat_freespace_screening")
    full = run(PROGRAM, "-help", "all").stdout
    assert full.startswith("Usage: ") and "-on_error_abort" in full
    assert run(PROGRAM, "-version").stdout.startswith("freespace-potential ")


def test_plot_of_a_slice():
    from matplotlib.image import imread
    np.save("spot.npy", gaussian((20, 24, 28), 0.5, (3, 0, -4)))
    subprocess.run([sys.executable, ROOT / "scripts/plot_slice.py", "spot.npy", "--spacing", "0.5",
                    "--axis", "y"], check=True)
    picture = imread("spot.png")
    picture = picture[:, :picture.shape[1] * 3 // 4]  # without the colour bar
    rows, columns = np.nonzero((picture[..., 0] > 0.9) & (picture[..., 2] < 0.3))
    assert rows.mean() > 0.6 * picture.shape[0] and columns.mean() > 0.6 * picture.shape[1]
