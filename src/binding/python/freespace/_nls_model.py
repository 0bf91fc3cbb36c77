"""The nonlocal Schrödinger equation: ground states, modes and real time."""
import copy
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Optional, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Numbers, read_count, read_grid, read_lengths, read_reals
from ._library import call, ffi, lib
from ._nls_results import OBSERVABLES, Component, ConvergenceError, Modes, Run, State, Units
from ._nls_solver import TERMS, Solver
from ._progress import Progress

Model = TypeVar("Model", bound="Schrodinger")
Grid = Union[int, Sequence[int]]
WaveFunction = Union[State, ArrayLike]

_REMEDIES = {
    "ITS": "the iteration limit was reached before convergence; raise max_it",
    "STALLED": "the residual stopped falling before convergence; near round-off, raise rtol",
    "NONFINITE": "NaN or infinity arose; check the sizes of the parameters and steps",
    "COLLAPSE": "the state collapsed onto the grid. The attraction is too strong for a stable "
                "state, or the state is too narrow for this spacing",
    "EXCITED": "every stationary state found was an excited one; give a first guess",
    "UNSTABLE": "the time stepping is unstable; shorten dt",
    "UNBOUND": "nothing but the box holds the state, which fills it. Strengthen the attraction, "
               "add a trap or enlarge the box; for a uniform gas, give boundary='periodic'",
    "INNER": "PETSc's or SLEPc's solver stopped before convergence; keywords such as "
             "eps_converged_reason=True and ts_monitor=True show why",
}

# Options of the library that another argument stands for.
_TAKEN = {"nonlocal": "long_range", "spacing": "half_width", "ts_max_time": "evolve()'s time",
          "ts_init_time": "evolve()'s start", "ts_time_step": "evolve()'s dt",
          "initial_guess_nonzero": "ground_state()'s initial",
          **{f"nls_{name}": name for name in TERMS}, "nls_nonlocal": "long_range"}


def nodes(grid: Grid, half_width: Numbers) -> tuple[Array, ...]:
    """The coordinates x, y, z of the nodes −L + 2Lj/N, shaped to broadcast against each other."""
    sizes = read_grid(grid)
    widths = read_lengths("half_width", half_width, len(sizes))
    axes = [(np.arange(size) - size / 2) * (2 * width / size) for size, width in zip(sizes, widths)]
    return tuple(np.meshgrid(*axes, indexing="ij", sparse=True))


class Schrodinger:
    """The equation i ∂ψ/∂t = [−½Δ + V + β|ψ|² + λ U∗|ψ|² + γ|ψ|³] ψ, with ∫|ψ|² = 1, in 1D to 3D.

    Each method takes the keywords below too, which then hold for that call alone. Those from `trap`
    to `loss` may be functions of time.

    Parameters
    ----------
    grid : tuple of 1, 2 or 3 ints
        The nodes along x, y and z.
    half_width : float, or one for each axis
        The box is [−L, L); see `nodes`.
    trap : float, one for each axis, or such a set for each component
        ω, for V = ½ m Σ ω²x². The default is 1.
    potential : array
        Any V on the nodes, in place of the trap; perhaps with a last index for the components.
    contact, long_range : float, or a symmetric matrix or its upper triangle for a mixture
        β and λ.
    lhy : float, or one for each component
        The Lee–Huang–Yang strength γ.
    rotation : float
        The angular velocity Ω of the frame about z.
    loss, absorber : float
        In real time: the three-body loss κ, and the width of an absorbing layer at the faces.
    components, fractions, masses
        A mixture's number of components, their shares of ∫|ψ|², and their particles' masses.
    kernel, dipole, boundary, confinement, threads, ...
        U and the periodic axes, as for `Operator`.
    type, tol, rtol, max_it, starts, seed, ...
        The ground-state solver: any option -nls_NAME of the C library, as the keyword NAME.
    ts_type, eps_tol, ...
        Options of PETSc's and SLEPc's solvers, under their whole names.
    progress : bool or float
        False hides the progress bar of long runs, True always shows it, and a number gives the
        seconds between its updates.

    Attributes
    ----------
    grid, half_width, spacing : tuple
    nodes : tuple of arrays
        x, y and z, shaped to broadcast against each other.
    parameters : dict
        The keywords.
    """

    def __init__(self, grid: Grid, half_width: Numbers, **parameters: Any) -> None:
        self.grid = read_grid(grid)
        self.half_width = read_lengths("half_width", half_width, len(self.grid))
        self.spacing = tuple(2 * width / size for width, size in zip(self.half_width, self.grid))
        self.nodes = nodes(self.grid, self.half_width)
        self.parameters: dict[str, Any] = {}
        self.parameters = self._merge(parameters)
        self._validate()

    def replace(self: Model, **changes: Any) -> Model:
        """A model on the same grid, with some keywords changed."""
        model = copy.copy(self)
        model.parameters = self._merge(changes)
        model._validate()
        return model

    def ground_state(self, initial: Optional[WaveFunction] = None, **changes: Any) -> State:
        """The lowest minimum of the energy that the solver's starts reach.

        `initial` is a first guess, in place of the library's own. Functions of time are taken at
        time 0. Raises ConvergenceError if there is no such state, or it is not found.
        """
        with self._solve("ground state", changes, 0) as (solver, progress):
            first: list[float] = []

            def on_iteration(iteration: int, residual: float, _psi: Any) -> None:
                if 0 < residual < math.inf:  # it falls by about nine decades in all
                    first.append(first.pop() if first else residual)
                    progress.show(math.log10(first[0] / residual) / 9,
                                  f"iteration {iteration}, residual {residual:.1e}")

            check, psi = solver.call, solver.create_vector(initial)
            solver.listen(lib.FsListenToGroundState, solver.nls, on_iteration)
            check(lib.NLSSetInitialGuessNonzero(solver.nls, initial is not None))
            check(lib.NLSSolve(solver.nls, psi))
            state = solver.state(psi, 0)
            state.iterations = check.get("PetscInt", lib.NLSGetIterationNumber, solver.nls)
            state.minima = solver.get_list(lib.NLSGetMinima) * solver.units.energy_factor
            if not check.get("PetscBool", lib.NLSHasComplexGroundState, solver.nls):
                state.psi = state.psi.real.copy(order="K")
            _check_convergence(state, f"after {state.iterations} iterations, with a residual of "
                                      f"{state.residual:.1e}")
        return state

    def modes(self, state: WaveFunction, count: int, **changes: Any) -> Modes:
        """The `count` lowest Bogoliubov modes of a stationary state.

        Changes of phase are left out, as are translations and rotations that cost no energy.
        """
        count = read_count("The number of modes", count, 1)
        time = state.time if isinstance(state, State) else 0
        with self._solve("modes", changes, time) as (solver, progress):
            def on_iteration(found: int, error: float, _psi: Any) -> None:
                progress.show(found / count, f"{found} found, error {error:.1e}")

            check, psi = solver.call, solver.create_vector(state)
            solver.listen(lib.FsListenToModes, solver.nls, on_iteration)
            check(lib.NLSSolveModes(solver.nls, psi, count))
            solver.refuse_unread("eps_")
            if check.get("NLSConvergedReason", lib.NLSGetConvergedReason, solver.nls) < 0:
                _check_convergence(solver.state(psi, time), "in the modes")
            return _read_modes(solver, count)

    def evolve(self, state: WaveFunction, time: float, *, dt: Optional[float] = None,
               start: Optional[float] = None, noise: float = 0, interval: int = 10,
               snapshot_interval: Optional[int] = None,
               callback: Optional[Callable[[State], object]] = None, **changes: Any) -> Run:
        """Follows a state in real time, and returns the record and the last state.

        Parameters
        ----------
        state : State or array
            Where to start. An array whose mass is not 1 is normalised, with a warning.
        time : float
            For how long.
        dt : float
            The step. The default suits the first state, and knows nothing of how fast your
            functions of time vary.
        start : float
            The first time; by default the state's own, or 0.
        noise : float
            The state is first multiplied by 1 + noise ξ, for complex Gaussian ξ from `seed`.
        interval, snapshot_interval : int
            The steps between records of the observables, and between states that are kept.
        callback : callable
            Gets the `State` at each record, to save or measure what the record lacks.
        **changes
            Keywords of the model, as in `contact=lambda t: 200 - 20 * t`.
        """
        interval = read_count("interval", interval, 1)
        keep = 0 if snapshot_interval is None else read_count("snapshot_interval",
                                                              snapshot_interval, 1)
        if start is None:
            start = state.time if isinstance(state, State) else 0
        begin, duration = float(read_reals("start", start)), float(read_reals("time", time))
        if duration < 0:
            raise ValueError(f"time is the run's length, and cannot be {duration:g}")
        dt = self._merge(changes).get("ts_dt") if dt is None else dt
        records: list[dict[str, Any]] = []
        snapshots: list[State] = []

        with self._solve("evolution", changes, begin) as (solver, progress):
            def record(step: int, now: float, psi: Any, kept: bool) -> None:
                records.append(solver.observe(psi, now))
                if kept or callback:
                    seen = solver.state(psi, now, records[-1])
                    seen.steps = step
                    if kept:
                        snapshots.append(seen)
                    if callback:
                        callback(seen)

            def on_step(step: int, now: float, psi: Any) -> None:
                if step == 0:
                    solver.refuse_unread("ts_")
                solver.call.deliver_warnings()
                progress.show((now - begin) / (duration or 1), f"step {step}, time {now:.6g}")
                kept = bool(keep) and step % keep == 0
                if kept or step % interval == 0:
                    record(step, now, psi, kept)

            check = solver.call
            psi = solver.create_vector(state, normalise=not isinstance(state, State))
            if noise:
                check(lib.NLSAddNoise(solver.nls, psi, noise))
            ts = check.get("TS", lib.NLSGetTS, solver.nls)
            check(lib.TSSetTime(ts, begin))
            end = begin + duration  # PETSc takes −1 and −2 for "the default"
            check(lib.TSSetMaxTime(ts, math.nextafter(end, 0) if end in (-1, -2) else end))
            if dt is not None:
                check(lib.TSSetTimeStep(ts, read_lengths("dt", dt, 1)[0]))
            solver.listen(lib.FsListenToSteps, ts, on_step)
            if any(callable(value) for value in self._merge(changes).values()):
                solver.listen(lib.FsListenToStages, ts, lambda _, now, __: solver.set_time(now))
            check(lib.NLSEvolve(solver.nls, psi))

            end = check.get("PetscReal", lib.TSGetTime, ts)
            steps = check.get("PetscInt", lib.TSGetStepNumber, ts)
            if not records or not math.isclose(records[-1]["time"], end, rel_tol=1e-13):
                record(steps, end, psi, False)
            records[-1]["time"] = end
            last = solver.state(psi, end, records[-1])
            last.steps = steps
            run = Run(last, snapshots, **_tabulate(records))
            _check_convergence(last, f"at time {end:g}", run)
        return run

    def observe(self, state: WaveFunction, **changes: Any) -> State:
        """Any wave function as it is, with its observables in this model."""
        time = state.time if isinstance(state, State) else 0
        with self._solve("", changes, time) as (solver, _):
            return solver.state(solver.create_vector(state), time)

    def __repr__(self) -> str:
        def show(value: Any) -> str:
            return f"<array {np.shape(value)}>" if np.size(value) > 9 else repr(value)

        keywords = "".join(f", {key}={show(value)}" for key, value in self.parameters.items())
        return f"{type(self).__name__}(grid={self.grid}, half_width={self.half_width}{keywords})"

    def _merge(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords with these changes. A trap and a potential replace each other."""
        for keyword in changes.keys() & _TAKEN.keys():
            raise TypeError(f"There is no keyword {keyword!r}; use {_TAKEN[keyword]}")
        given = [name for name in ("trap", "potential") if changes.get(name) is not None]
        if len(given) == 2:
            raise ValueError("A potential replaces the trap, so give one of them, or add the trap "
                             "to the potential")
        kept = {key: value for key, value in self.parameters.items()
                if not (given and key in ("trap", "potential"))}
        return {key: value for key, value in {**kept, **changes}.items() if value is not None}

    def _translate(self, parameters: dict[str, Any]) -> tuple[
            Units, dict[str, Any], Callable[[float], Mapping[str, Any]]]:
        """The units, the library's options, and the values of its TERMS as a function of time."""
        terms = {name: parameters.pop(name) for name in TERMS if name in parameters}
        return Units(), parameters, lambda time: {
            name: value(time) if callable(value) else value for name, value in terms.items()}

    @contextmanager
    def _solve(self, title: str, changes: Mapping[str, Any],
               time: float) -> Iterator[tuple[Solver, Progress]]:
        parameters = self._merge(changes)
        progress = Progress(title, parameters.pop("progress", None))
        parameters.pop("ts_dt", None)  # evolve() sets it, since the option's name varies
        axes = tuple(axis.ravel() for axis in self.nodes)
        with call() as check:
            solver = Solver(check, axes, self.spacing, *self._translate(parameters))
            solver.set_time(time)
            try:
                yield solver, progress
            finally:
                progress.clear()
            solver.warn_of_unread(changes)

    def _validate(self) -> None:
        with self._solve("", {}, 0):
            pass


def _check_convergence(state: State, when: str, run: Optional[Run] = None) -> None:
    if not state.converged:
        remedy = _REMEDIES.get(state.reason.removeprefix("DIVERGED_"), "it did not converge")
        raise ConvergenceError(f"{state.reason} {when}: {remedy}", state, run)


def _tabulate(records: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Observables as arrays over time."""
    table = {name: np.array([row[name] for row in records]) for name in (*OBSERVABLES, "time")}
    histories = zip(*(record["components"] for record in records))
    components = [Component(*(np.array([moment[name] for moment in history])
                              for name in Component.__annotations__)) for history in histories]
    return {**table, "components": components}


def _read_modes(solver: Solver, count: int) -> Modes:
    check, frequency = solver.call, ffi.new("PetscReal *")
    vectors = solver.create_vector(), solver.create_vector()
    frequencies, rates = np.empty(count), np.empty(count)
    fields: Array = np.empty((2, count, *solver.shape), complex)
    for index in range(count):
        check(lib.NLSGetMode(solver.nls, index, frequency, *vectors))
        frequencies[index] = frequency[0]
        rates[index] = check.get("PetscReal", lib.NLSGetModeGrowthRate, solver.nls, index)
        fields[0, index], fields[1, index] = map(solver.read, vectors)
    if not fields.imag.any():
        fields = fields.real.copy()
    found, factor = ffi.new("PetscInt *"), solver.units.energy_factor
    error = check.get("PetscReal", lib.NLSGetKohnError, solver.nls, found)
    return Modes(frequencies * factor, rates * factor, fields[0], fields[1],
                 error if found[0] else None, solver.units, check.warnings)
