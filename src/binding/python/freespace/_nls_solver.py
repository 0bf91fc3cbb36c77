"""One NLS object of the C library, for the length of one call.

Each call makes its own, so that no failure, interrupt or change of parameters outlasts the call.
"""
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, Optional

import numpy as np

from ._arguments import Array, check_finite, read_numbers, read_reals
from ._library import Call, address, define_callback, ffi, lib
from ._nls_results import ENERGIES, OBSERVABLES, Component, State, Units
from ._options import (FLAGS, OPERATOR_KEYWORDS, OPERATOR_PREFIX, UserKernel, refuse, set_option,
                       was_read)

# The parameters that may depend on time. The rest go to the library as options.
TERMS = ("trap", "potential", "contact", "long_range", "lhy", "rotation", "loss")

# Options of PETSc's and SLEPc's own solvers keep their whole names.
_INNER = ("ts_", "eps_", "nls_", "ksp_", "snes_", "pc_", "st_", "bv_", "ds_", "parts_")

# Only for hints.
_KEYWORDS = [*TERMS, *OPERATOR_KEYWORDS, *"""components fractions masses absorber starts seed type
    tol rtol max_it monitor view converged_reason initial noise dt interval snapshot_interval
    callback progress atoms scattering_length dipolar_length""".split()]

Listener = Callable[[int, float, Any], None]

if hasattr(lib, "OnEvent"):
    define_callback("OnEvent", lambda handle, *arguments: ffi.from_handle(handle)(*arguments))


class Solver:
    """`terms` gives the values of TERMS at a time, and `options` are all other keywords."""

    def __init__(self, call: Call, axes: tuple[Array, ...], spacing: tuple[float, ...],
                 units: Units, options: Mapping[str, Any],
                 terms: Callable[[float], Mapping[str, Any]]) -> None:
        if not hasattr(lib, "OnEvent"):
            raise ImportError("freespace was built without SLEPc, which the Schrödinger solvers "
                              "need; set SLEPC_DIR and install it again")
        self.call, self.axes, self.units, self._terms = call, axes, units, terms
        self.grid = tuple(len(axis) for axis in axes)
        self._cell = math.prod(spacing)
        self.nls = call.create("NLS", lib.FsNLSCreateSerial, len(axes), self.grid, spacing)
        self._give_options({key: value for key, value in options.items() if value is not None})
        self._components: int = call.get("PetscInt", lib.NLSGetComponents, self.nls)
        self.shape = self.grid + (self._components,) * (self._components > 1)
        self._potential: Any = None
        self._values: dict[str, Array] = {}
        self._time = math.nan

    def _give_options(self, options: dict[str, Any]) -> None:
        """A keyword is offered to both the NLS and its operator, and one of them must take it."""
        call = self.call
        kernel = call.keep(UserKernel(options))
        kernel.give_to(call, call.get("Mat", lib.NLSGetOperator, self.nls))
        self._inner = [keyword for keyword in options if keyword.startswith(_INNER)]
        names = {keyword: [keyword] if keyword in self._inner
                 else ["nls_" + keyword, OPERATOR_PREFIX + keyword] for keyword in options}
        for keyword, value in options.items():
            for name in names[keyword]:
                set_option(call, name, keyword, value)
        call(lib.NLSSetFromOptions(self.nls))
        for keyword in options.keys() - {*self._inner, *FLAGS}:  # those may be read later
            if not any(was_read(call, name) for name in names[keyword]):
                refuse(keyword, _KEYWORDS)

    def refuse_unread(self, prefix: str) -> None:
        """For an inner solver that has read its options."""
        for keyword in self._inner:
            if keyword.startswith(prefix) and not keyword.endswith(("view", "reason")) \
                    and not was_read(self.call, keyword):
                raise TypeError(f"Unknown keyword {keyword!r}, or one that this solver ignores")

    def warn_of_unread(self, keywords: Collection[str]) -> None:
        for keyword in self._inner:
            if keyword in keywords and not was_read(self.call, keyword):
                self.call.warn(f"The keyword {keyword!r} had no effect, and may be misspelt")

    def listen(self, register: Callable[..., int], source: Any, listener: Listener) -> None:
        handle = self.call.keep(ffi.new_handle(listener))
        self.call(register(source, self.call.keep(ffi.new("FsListener *", [lib.OnEvent, handle]))))

    def set_time(self, time: float) -> None:
        """Gives the library the parameters that differ from those of the last time."""
        if time == self._time:
            return
        for name, given in self._terms(time).items():
            if given is not None:
                value = read_reals(name, given)
                if name not in self._values or not np.array_equal(value, self._values[name]):
                    self._set_term(name, value)
                    self._values[name] = value.copy()
        self._time = time

    def _set_term(self, name: str, value: Array) -> None:
        count, dim = self._components, len(self.grid)
        if name == "potential":
            self._set_potential(value)
        elif name in ("rotation", "loss"):
            setter = lib.NLSSetRotation if name == "rotation" else lib.NLSSetLoss
            self.call(setter(self.nls, _spread(name, value, (1,), "one value")[0]))
        elif name == "lhy":
            self.call(lib.NLSSetComponentLHY(
                self.nls, _spread(name, value, (count,), "one value, or one for each component")))
        elif name == "trap":
            rule = f"one value, one for each of the {dim} axes, or such a set for each component"
            if value.shape == (count * dim,):
                value = value.reshape(count, dim)
            self.call(lib.NLSSetComponentTraps(self.nls, _spread(name, value, (count, dim), rule)))
        else:
            upper = np.triu_indices(count)
            if value.shape == (count, count) and np.allclose(value, value.T, rtol=1e-12, atol=0):
                value = value[upper]
            setter = lib.NLSSetContactMatrix if name == "contact" else lib.NLSSetNonlocalMatrix
            rule = f"one value, a symmetric {count} by {count} matrix, or its upper triangle"
            self.call(setter(self.nls, _spread(name, value, upper[0].shape, rule)))

    def _set_potential(self, value: Array) -> None:
        dim = len(self.grid)
        if value.ndim not in (dim, len(self.shape)) \
                or any(size not in (1, full) for size, full in zip(value.shape, self.shape)):
            raise ValueError(f"The potential has the shape {value.shape}, but the grid's is "
                             f"{self.grid}. It is an array on freespace.nodes(), or a function of "
                             "time that returns one")
        if not self._potential:
            self._potential = self.call.create("Vec", lib.FsNLSCreatePotential, self.nls)
        value = value.reshape(*value.shape[:dim], -1)
        self._write(self._potential, value, complex if lib.FS_REALS_IN_SCALAR == 2 else float)
        self.call(lib.NLSSetPotential(self.nls, self._potential))

    def _buffer(self, dtype: Any) -> Array:
        """An array [x, y, z, component] in a vector's layout: the component first, then x."""
        return np.moveaxis(np.empty((self._components, *self.grid), dtype, order="F"), 0, -1)

    def _write(self, vector: Any, values: Array, dtype: Any) -> None:
        buffer = self._buffer(dtype)
        buffer[...] = values
        self.call(lib.FsVecWrite(vector, buffer.nbytes // 8, address(buffer)))

    def read(self, vector: Any) -> Array:
        """A copy of a wave function."""
        buffer = self._buffer(complex)
        self.call(lib.FsVecRead(vector, buffer.nbytes // 8, address(buffer)))
        return buffer if self._components > 1 else buffer[..., 0]

    def create_vector(self, given: Any = None, normalise: bool = False) -> Any:
        """A wave function. With `normalise`, a mass that is clearly not 1 is corrected."""
        vector = self.call.create("Vec", lib.NLSCreateWaveFunction, self.nls)
        if given is None:
            return vector
        psi = read_numbers("The wave function", given.psi if isinstance(given, State) else given)
        if psi.shape != self.shape:
            raise ValueError(f"The wave function has the shape {psi.shape}, but this model's is "
                             f"{self.shape}")
        if isinstance(given, State) and not all(
                np.allclose(*pair, rtol=1e-9, atol=0) for pair in zip(given.axes, self.axes)):
            raise ValueError("The state belongs to a box of another half_width; pass its `psi` to "
                             "use the values all the same")
        check_finite("The wave function", psi)
        psi = psi.astype(complex, copy=False)
        mass = float(np.sum(np.abs(psi) ** 2)) * self._cell
        if not 0 < mass < math.inf:
            raise ValueError(f"The wave function has a mass of {mass:g}, and cannot be normalised")
        if normalise and abs(mass - 1) > 1e-5:
            self.call.warn(f"The wave function has a mass of {mass:.7g}, and was normalised to 1")
            psi = psi / math.sqrt(mass)
        self._write(vector, psi.reshape(*self.grid, -1), complex)
        return vector

    def get_list(self, function: Callable[..., int], *arguments: Any) -> Array:
        count = ffi.new("PetscInt *")
        values = self.call.get("const PetscReal *", function, self.nls, *arguments, count)
        return np.array([values[i] for i in range(count[0])])

    def _observable(self, name: str, component: int) -> Any:
        key = name.replace("long_range", "nonlocal").encode()
        values = self.get_list(lib.NLSGetObservable, key, component)
        if name in ("center", "rms"):
            return values
        return float(values[0]) * (self.units.energy_factor if name in ENERGIES else 1)

    def observe(self, vector: Any, time: float) -> dict[str, Any]:
        """The observables, by the names of a State's attributes."""
        self.set_time(time)
        self.call(lib.NLSComputeObservables(self.nls, vector, ffi.new("NLSObservables *")))
        found = {name: self._observable(name, lib.NLS_ALL_COMPONENTS) for name in OBSERVABLES}
        components = [Component(*(self._observable(name, j) for name in Component.__annotations__))
                      for j in range(self._components)]
        return {**found, "components": components, "time": time}

    def state(self, vector: Any, time: float, observed: Optional[dict[str, Any]] = None) -> State:
        """The state in `vector`, with how the library's last solve stands."""
        reason = self.call.get("NLSConvergedReason", lib.NLSGetConvergedReason, self.nls)
        return State(self.read(vector), self.axes, self.units, converged=reason >= 0,
                     reason=ffi.string((lib.NLSConvergedReasons + reason)[0]).decode(),
                     warnings=self.call.warnings, **(observed or self.observe(vector, time)))


def _spread(name: str, value: Array, shape: tuple[int, ...], rule: str) -> Any:
    """A list for C, with one value repeated as `shape` needs."""
    if value.size != 1 and value.shape not in (shape, shape[1:]):
        raise ValueError(f"{name} has the shape {value.shape}; give {rule}")
    return np.broadcast_to(value.item() if value.size == 1 else value, shape).ravel().tolist()
