"""Units of length and energy, where a file does not settle them. The density is a Gaussian of unit
mass and a width of one bohr, whose Hartree energy is 1/(2√π)."""
from pathlib import Path

import numpy as np
import pytest
from potential import cube_text, error, gaussian, load_cube, refuse, solve

BOHR = 0.529177210903
SHAPE, SPACING = (26, 25, 27), 0.55
RHO = gaussian(SHAPE, SPACING)
ENERGY = 0.5 / np.pi**0.5
WATER = np.array([[8, 8, 0, 0, -0.124], [1, 1, 0, -1.434, 0.986], [1, 1, 0, 1.434, 0.986]])


def write(lengths, values, negative, atoms=WATER):
    """`lengths` and `values` are one bohr in the units of the header and of the density."""
    Path("in.cube").write_text(cube_text(RHO / values**3, SPACING * lengths, angstrom=negative,
                                         atoms=atoms * [1, 1, lengths, lengths, lengths]))


@pytest.mark.parametrize("unit, length, negative", [("bohr", 1, True), ("angstrom", BOHR, False)])
def test_bonds_overrule_the_sign_of_the_count(unit, length, negative):
    write(length, length, negative)
    result = solve("in.cube", "-hartree", "-length_unit", unit, output="phi.cube")
    assert (result.mass, result.energy) == pytest.approx((1, ENERGY), rel=1e-5)
    assert (result.file_unit, result.energy_unit) == (unit, "hartree")
    assert "distances between its atoms" in result.warnings[0]
    assert f"-cube_unit {unit} confirms" in result.warnings[0]
    assert (load_cube("phi.cube")[0][1][0] < 0) == (unit == "angstrom")


def test_option_overrules_header_and_bonds():
    write(1, 1, negative=True, atoms=WATER * [1, 1, BOHR, BOHR, BOHR])
    result = solve("in.cube", "-hartree", "-cube_unit", "bohr")
    assert (result.mass, result.energy) == pytest.approx((1, ENERGY), rel=1e-5)
    assert not any("cube" in warning for warning in result.warnings)


def test_hartree_gives_atomic_units_for_any_unit_of_length():
    in_bohr = solve(RHO, "-hartree", "-gradient", "g.npy", spacing=SPACING)
    gradient = np.load("g.npy")
    result = solve(RHO / BOHR**3, "-hartree", "-length_unit", "angstrom", "-gradient", "g.npy",
                   spacing=SPACING * BOHR)
    assert (result.mass, result.energy) == pytest.approx((1, ENERGY), rel=1e-9)
    assert error(result.phi, in_bohr.phi) < 1e-13 and error(np.load("g.npy"), gradient) < 1e-13


@pytest.mark.parametrize("options", ["coulomb", "riesz -mat_freespace_exponent 1"])
def test_hartree_is_one_over_r_in_a_plane(options):
    result = solve(gaussian((48, 48), 0.375), "-hartree", "-mat_freespace_kernel", *options.split(),
                   spacing=0.375)
    assert result.phi[24, 24] == pytest.approx((np.pi / 2) ** 0.5, rel=1e-12)
    assert result.warnings == []


def test_hartree_is_one_over_r_in_a_well():
    """A Gaussian that is as wide as the well is a sphere, whose energy is known."""
    result = solve(gaussian((48, 48), 0.375), "-hartree", "-mat_freespace_confinement", 2**0.5,
                   spacing=0.375)
    assert result.energy == pytest.approx(ENERGY, rel=1e-12)
    assert result.confinement == [2**0.5] and result.warnings == []


def test_hartree_says_or_refuses_what_is_not_one_over_r():
    (warning,) = solve(gaussian((48, 48), 0.375), "-hartree", spacing=0.375).warnings
    assert "infinite line" in warning and "-mat_freespace_kernel coulomb" in warning
    refuse("-density rho.npy -spacing 1 -hartree -mat_freespace_kernel biharmonic", "-scale")


def test_cube_unit_is_for_cubes():
    np.save("rho.npy", RHO)
    refuse("-density rho.npy -spacing 1 -cube_unit bohr", "is none")
