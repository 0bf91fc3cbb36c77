"""Condensates of magnetic atoms, in laboratory units.

The library runs with ħ = 1, lengths in µm and times in ms, and the atom's mass in those units. So
only energies and frequencies need converting, and its messages quote the user's lengths and times.
"""
import math
from collections.abc import Callable, Mapping
from typing import Any, Optional

from scipy import constants

from ._arguments import Numbers, read_lengths, read_reals
from ._nls_model import Grid, Schrodinger
from ._nls_results import Units

# Each isotope's mass in u, and its element's magnetic moment in Bohr magnetons.
_MASSES = {"50Cr": 49.946042, "52Cr": 51.940506, "162Er": 161.928788, "164Er": 163.929209,
           "166Er": 165.930299, "168Er": 167.932377, "170Er": 169.935470, "160Dy": 159.925205,
           "162Dy": 161.926806, "164Dy": 163.929182}
_MOMENTS = {"Cr": 6.0, "Er": 6.98, "Dy": 9.93}

_BOHR = constants.value("Bohr radius") / constants.micro
_MASS_UNIT = constants.atomic_mass * constants.micro**2 / (constants.hbar * constants.milli)
_HERTZ = 2 * math.pi * constants.milli  # in ħ/ms

_FREQUENCIES = ("trap", "potential", "rotation")
_OWN = ("atoms", "scattering_length", "mass", "dipolar_length")
_SET_HERE = ("contact", "long_range", "kernel", "symbol", "profile", "components", "fractions",
             "masses")


def lhy_factor(a: float, a_dd: float) -> float:
    """a^(5/2) Q₅(a_dd/a) = Re ∫₀¹ (a − a_dd + 3 a_dd u²)^(5/2) du, in closed form."""
    b, c = 3 * a_dd, a - a_dd
    if b + c <= 0:
        return 0
    s = math.sqrt(b + c)
    if b == 0:
        return s**5
    arc = 0 if c == 0 else (math.asinh if c > 0 else math.acosh)(math.sqrt(b / abs(c)))
    return s**5 / 6 + 5 * c * s**3 / 24 + 5 * c**2 * s / 16 + 5 * c**3 * arc / (16 * math.sqrt(b))


def _lhy_series(a: float, a_dd: float) -> float:
    """The same with Q₅(ε) ≈ 1 + 1.5ε²."""
    if a < 0:
        raise ValueError("The series for Q₅ needs a scattering_length of at least 0")
    return math.sqrt(a) * (a**2 + 1.5 * a_dd**2)


def _number(name: str, value: Any, positive: bool = False) -> float:
    array = read_reals(name, value)
    if array.ndim or (positive and array <= 0):
        raise ValueError(f"{name} must be one {'positive ' * positive}number, not {value}")
    return float(array)


class DipolarGas(Schrodinger):
    """A condensate of magnetic atoms: `Schrodinger`, with its methods, in laboratory units.

    Lengths are in µm, times in ms, frequencies in Hz (ω/2π), and energies are per atom, over h, in
    Hz. ψ has ∫|ψ|² = 1, and a state's `density` counts atoms.

    Parameters
    ----------
    species : str
        "50Cr", "52Cr", "162Er", "164Er", "166Er", "168Er", "170Er", "160Dy", "162Dy" or "164Dy";
        or None, if both `mass` and `dipolar_length` are given.
    atoms : float
    scattering_length : float, or a function of time
        In Bohr radii.
    grid, half_width
        The nodes on each axis, and half of the box's length.
    trap : float, one for each axis, or a function of time
        The trap's frequencies; 0 for none.
    potential : array, or a function of time
        Any V/h on the nodes, in place of the trap.
    mass, dipolar_length : float
        In u and in Bohr radii, in place of the species' own. The second may be a function of time.
    dipole : three floats
        The direction of the dipoles; z by default.
    lhy : bool or "series"
        Whether to include quantum fluctuations, the Lee–Huang–Yang term. True, the default, takes
        the exact Q₅(ε), and "series" the 1 + 1.5ε² of many papers.
    rotation : float, or a function of time
        The frequency at which the frame, with the trap and the dipoles, turns about z.
    loss : float, or a function of time
        L₃ in ∂n/∂t = −L₃n³, in µm⁶/ms. 1e-41 m⁶/s is 1e-8 µm⁶/ms.
    confinement : float, or one for each axis that a 1D or 2D grid lacks
        The width l of the density's frozen profile exp(−z²/l²) there. All interactions are
        averaged over it, and its own energy is left out.
    **parameters
        The other keywords of `Schrodinger`, but for the couplings, the kernel and mixtures.
    """

    def __init__(self, species: Optional[str] = None, *, grid: Grid, half_width: Numbers,
                 **parameters: Any) -> None:
        if species is not None and species not in _MASSES:
            raise ValueError(f"Unknown species {species!r}; choose from {', '.join(_MASSES)}, or "
                             "give None with mass and dipolar_length")
        self.species = species
        super().__init__(grid, half_width, **parameters)

    @property
    def mass(self) -> float:
        """The atom's mass, in u."""
        return self._atom(self.parameters)[0]

    @property
    def dipolar_length(self) -> Any:
        """a_dd = μ₀μ²m/(12πħ²), in Bohr radii."""
        return self._atom(self.parameters)[1]

    def __repr__(self) -> str:
        return super().__repr__().replace("(", f"({self.species!r}, ", 1)

    def _atom(self, parameters: Mapping[str, Any]) -> tuple[float, Any]:
        """The mass and the dipolar length. With another mass, the species keeps its moment."""
        if not self.species and not {"mass", "dipolar_length"} <= parameters.keys():
            raise TypeError("Give a species, or both mass and dipolar_length")
        mass = _number("mass", parameters.get("mass", _MASSES.get(self.species or "")), True)
        if "dipolar_length" in parameters:
            return mass, parameters["dipolar_length"]
        moment = _MOMENTS[str(self.species)[-2:]] * constants.value("Bohr magneton")
        metres = (constants.mu_0 * moment**2 * mass * constants.atomic_mass
                  / (12 * math.pi * constants.hbar**2))
        return mass, metres / constants.value("Bohr radius")

    def _check_keywords(self, parameters: Mapping[str, Any]) -> None:
        for keyword in parameters.keys() & _SET_HERE:
            raise TypeError(f"DipolarGas has no keyword {keyword!r}: it has one component, and its "
                            "couplings follow from the atoms. Use Schrodinger")
        for needed in ({"atoms"}, {"scattering_length"}, {"trap", "potential"}):
            if not needed & parameters.keys():
                raise TypeError(f"DipolarGas needs the keyword {' or '.join(sorted(needed)[::-1])}")
        if str(parameters.get("lhy", True)) not in ("True", "False", "series"):
            raise TypeError("lhy is True, False or 'series' here; the atoms give its strength")
        if len(self.grid) < 3 and "confinement" not in parameters:
            raise TypeError(f"A {len(self.grid)}D gas needs the keyword confinement, its width on "
                            "each axis that the grid lacks")

    def _translate(self, parameters: dict[str, Any]) -> tuple[
            Units, dict[str, Any], Callable[[float], Mapping[str, Any]]]:
        self._check_keywords(parameters)
        daltons, dipolar_length = self._atom(parameters)
        mass, atoms = daltons * _MASS_UNIT, _number("atoms", parameters["atoms"], True)
        given = {name: parameters.pop(name, None) for name in (*_OWN, *_FREQUENCIES, "loss")}
        given["dipolar_length"] = dipolar_length
        factor = {"True": lhy_factor, "series": _lhy_series}.get(str(parameters.pop("lhy", True)))
        missing = 3 - len(self.grid)
        widths = read_lengths("confinement", parameters["confinement"], missing) if missing else ()
        if widths:
            parameters["confinement"] = widths
        if "tol" in parameters:
            parameters["tol"] = _number("tol", parameters["tol"]) * _HERTZ

        def average(power: float) -> float:
            """The integral of this power of the frozen profile."""
            return math.prod(math.pow(math.sqrt(math.pi) * width, 1 - power) / math.sqrt(power)
                             for width in widths)

        def terms(time: float) -> dict[str, Any]:
            now = {name: value(time) if callable(value) else value for name, value in given.items()}
            a = _number("scattering_length", now["scattering_length"]) * _BOHR
            a_dd = _number("dipolar_length", now["dipolar_length"]) * _BOHR
            loss = _number("loss", now["loss"] or 0)
            if factor and a_dd < 0:
                raise ValueError("The Lee–Huang–Yang term needs a dipolar_length of at least 0; "
                                 "give lhy=False")
            if 0 < loss < 1e-20:
                raise ValueError(f"loss={loss:g} is too small to be in µm⁶/ms; multiply m⁶/s by "
                                 "1e33, and cm⁶/s by 1e21")
            lhy = 128 * math.sqrt(math.pi) / 3 * factor(a, a_dd) if factor else 0
            return {"contact": 4 * math.pi * atoms * a / mass * average(2),
                    "long_range": 4 * math.pi * atoms * a_dd / mass,
                    "lhy": lhy * atoms**1.5 / mass * average(2.5),
                    "loss": loss * atoms**2 * average(3),
                    **{name: read_reals(name, now[name]) * _HERTZ
                       for name in _FREQUENCIES if now[name] is not None}}

        return (Units("Hz", "µm", "ms", 1 / _HERTZ, atoms),
                {**parameters, "kernel": "dipolar", "masses": mass}, terms)
