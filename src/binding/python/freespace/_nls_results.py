"""What the Schrödinger solvers return."""
from dataclasses import dataclass, field
from typing import Any, Optional

import numpy as np

from ._arguments import Array

# The parts of the energy. `nonlocal` is Python's own word, so it is `long_range` here.
PARTS = ("kinetic", "trap", "contact", "long_range", "lhy", "rotation")
ENERGIES = ("energy", "mu", "residual", "virial", *PARTS)
OBSERVABLES = (*ENERGIES, "mass", "angular_momentum", "center", "rms")


@dataclass(frozen=True)
class Units:
    """The names of the units, or "" for the equation's own, and the factors that lead to them."""

    energy: str = ""
    length: str = ""
    time: str = ""
    energy_factor: float = 1
    atoms: float = 1

    @staticmethod
    def label(name: str, unit: str) -> str:
        return f"{name} ({unit})" if unit else name


def _show(value: Any, unit: str = "", digits: int = 9) -> str:
    text = ", ".join(f"{entry:.{digits}g}" for entry in np.atleast_1d(value))
    return (f"({text})" if np.ndim(value) else text) + (f" {unit}" if unit else "")


class _ByName:
    """Gives `result["energy"]`, with the keys of the program's JSON file."""

    def __getattr__(self, name: str) -> Any:
        if name != "nonlocal":
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return self.long_range

    def __getitem__(self, key: str) -> Any:
        try:
            return getattr(self, key)
        except AttributeError:
            raise KeyError(key) from None


@dataclass(eq=False)
class Component(_ByName):
    """One component of a mixture. In a `Run`, each attribute is an array over time."""

    mass: Any
    mu: Any
    angular_momentum: Any
    center: Array
    rms: Array


@dataclass(eq=False, repr=False)
class State(_ByName):
    """A wave function and its observables.

    Attributes
    ----------
    psi : array
        On the grid, with a last index for the components of a mixture. It is real for a ground
        state without rotation, and complex otherwise.
    axes : tuple of arrays
        The nodes' positions along x, y and z.
    energy, mu, mass : float
        E, ∫ψ*Hψ / mass, and ∫|ψ|².
    kinetic, trap, contact, long_range, lhy, rotation : float
        The parts of E.
    residual, virial : float
        ‖Hψ − μψ‖, and −dE/ds for ψ(x/s). Both vanish for a stationary state, but only the first is
        made to, so the second measures the error of the grid.
    angular_momentum : float
    center, rms : array
        The density's mean and standard deviation on each axis.
    components : list of Component
    minima : array
        The distinct energies that the starts of a ground state reached, ascending.
    time, converged, reason, iterations, steps, warnings
        How the solver that gave this state ended.
    """

    psi: Array
    axes: tuple[Array, ...]
    units: Units
    time: float
    energy: float
    mu: float
    mass: float
    kinetic: float
    trap: float
    contact: float
    long_range: float
    lhy: float
    rotation: float
    residual: float
    virial: float
    angular_momentum: float
    center: Array
    rms: Array
    components: list[Component]
    minima: Array = field(default_factory=lambda: np.empty(0))
    converged: bool = True
    reason: str = ""
    iterations: int = 0
    steps: int = 0
    warnings: list[str] = field(default_factory=list)

    @property
    def density(self) -> Array:
        """|ψ|², in the shape of `psi`; for a `DipolarGas`, times the number of atoms."""
        density: Array = self.units.atoms * np.abs(self.psi) ** 2
        return density

    def plot(self) -> Any:
        """Draws the density, in 3D integrated along each axis in turn, and returns the figure."""
        from ._nls_plots import plot_state
        return plot_state(self)

    def __repr__(self) -> str:
        units = self.units
        return (f"State(grid={tuple(len(axis) for axis in self.axes)}, "
                + (f"time={_show(self.time, units.time)}, " if self.time else "")
                + f"energy={_show(self.energy, units.energy)}, mu={_show(self.mu, units.energy)}, "
                f"rms={_show(self.rms, units.length, 4)})")


@dataclass(eq=False, repr=False)
class Modes:
    """Bogoliubov modes, δψ = u e^(−iωt) + v* e^(iωt) with ∫|u|² − |v|² = 1.

    Attributes
    ----------
    frequencies : array
        Re ω, ascending after any unstable modes.
    growth_rates : array
        Im ω, which is positive for an unstable mode.
    u, v : array
        `u[n]` and `v[n]` are mode n, in the shape of the state's `psi`.
    kohn_error : float or None
        A trap's frequencies are exact modes. This is the relative error of those that were found.
    warnings : list of str
    """

    frequencies: Array
    growth_rates: Array
    u: Array
    v: Array
    kohn_error: Optional[float]
    units: Units
    warnings: list[str]

    def __repr__(self) -> str:
        return f"Modes(frequencies={_show(self.frequencies, self.units.energy, 7)})"


@dataclass(eq=False, repr=False)
class Run(_ByName):
    """A run in real time.

    Attributes
    ----------
    state : State
        The last one.
    snapshots : list of State
        Those that were asked for.
    time : array
        The times at which the observables were recorded.
    energy, mass, center, rms, ... : array
        Each observable of a `State`, with time as its first index.
    """

    state: State
    snapshots: list[State]
    time: Array
    energy: Array
    mu: Array
    mass: Array
    kinetic: Array
    trap: Array
    contact: Array
    long_range: Array
    lhy: Array
    rotation: Array
    residual: Array
    virial: Array
    angular_momentum: Array
    center: Array
    rms: Array
    components: list[Component]

    @property
    def psi(self) -> Array:
        """The last wave function."""
        return self.state.psi

    @property
    def steps(self) -> int:
        return self.state.steps

    @property
    def warnings(self) -> list[str]:
        return self.state.warnings

    def plot(self) -> Any:
        """Draws the widths and the energies against time, and returns the figure."""
        from ._nls_plots import plot_run
        return plot_run(self)

    def __repr__(self) -> str:
        return (f"Run(time={self.time[0]:g} to {_show(self.time[-1], self.state.units.time)}, "
                f"steps={self.steps}, records={len(self.time)}, snapshots={len(self.snapshots)})")


class ConvergenceError(RuntimeError):
    """A solver has failed.

    Attributes
    ----------
    reason : str
        The library's name for the cause, such as "DIVERGED_COLLAPSE".
    state : State
        Where the solver stopped.
    run : Run or None
        In real time, the record up to there.
    """

    def __init__(self, message: str, state: State, run: Optional[Run] = None) -> None:
        super().__init__(message)
        self.reason, self.state, self.run = state.reason, state, run

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.state, self.run)
