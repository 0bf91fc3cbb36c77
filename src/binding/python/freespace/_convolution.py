"""The convolution on arrays of any layout.

The library's first axis runs fastest, as in a Fortran-ordered array. A C-ordered array is its own
transpose in that order, so it gets a plan with the axes, and all that refers to them, reversed.
"""
import weakref
from collections.abc import Sequence
from typing import Any, Literal, Optional, Union, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Numbers, check_finite, read_grid, read_lengths, read_numbers
from ._library import address, call, ffi, lib
from ._options import reverse_axes, set_up_operator

Order = Literal["C", "F"]
Axes = Union[int, Sequence[int], None]


def _destroy(plan: Any) -> None:
    if not lib.FsLifespan():
        lib.FsPlanDestroy(plan)
        return
    with call() as check:
        check(lib.FsPlanDestroy(plan))


class _Plan:
    """The library's plan for contiguous float64 arrays in one memory order."""

    def __init__(self, grid: Sequence[int], spacing: Sequence[float], options: dict[str, Any],
                 order: Order) -> None:
        dim = len(grid)
        self._step = -1 if order == "C" else 1
        self._axes = "xyz"[:dim][::self._step] + "xyz"[dim:]
        self._plan = ffi.new("FreeSpacePlan *")
        self.used = False
        destroy = weakref.finalize(self, _destroy, self._plan)
        destroy.atexit = False
        try:
            with call(self._axes) as check:
                check(lib.FsPlanCreateSerial(dim, grid[::self._step], spacing[::self._step],
                                             self._plan))
                operator = lib.FsPlanOperator(self._plan[0])
                self._kernel = set_up_operator(
                    check, operator, reverse_axes(options, dim) if order == "C" else options)
                known = ffi.new("PetscBool *")
                flag = check.get("PetscBool", lib.MatIsSymmetricKnown, operator, known)
                self.symmetric = bool(known[0] and flag)
        except BaseException:
            destroy()
            raise

    def apply(self, rho: Array, outputs: Sequence[Array]) -> None:
        """`outputs` holds the potential, and perhaps the gradient's components after it."""
        self.used = True
        phi, *gradient = map(address, outputs)
        with call(self._axes) as check:
            check(lib.FsPlanApply(self._plan[0], address(rho), phi,
                                  gradient[::self._step] or ffi.NULL))


def _read_axes(axes: Axes, ndim: int) -> list[int]:
    listed = np.atleast_1d(np.asarray(axes)).tolist()
    if not all(isinstance(axis, int) and -ndim <= axis < ndim for axis in listed) \
            or len({axis % ndim for axis in listed}) < len(listed):
        raise ValueError(f"axes={axes} must name different axes of the density, which has {ndim}")
    return [axis % ndim for axis in listed]


class Convolution:
    """A grid and a kernel, with a plan for each memory order that has been met."""

    def __init__(self, grid: Any, spacing: Numbers, options: dict[str, Any]) -> None:
        self.grid = read_grid(grid)
        self.spacing = read_lengths("spacing", spacing, len(self.grid))
        # Copies, since a plan may be made after the caller has changed a list.
        self.options = {keyword: tuple(value) if np.ndim(value) else value
                        for keyword, value in options.items()}
        self._plans: dict[Order, _Plan] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Convolution, (self.grid, self.spacing, self.options)

    def plan(self, order: Order) -> _Plan:
        plan = self._plans.get(order)
        if not plan:
            self._plans = {key: kept for key, kept in self._plans.items() if kept.used}
            plan = self._plans[order] = _Plan(self.grid, self.spacing, self.options, order)
        return plan

    def _choose_order(self, field: Array) -> Order:
        """The field's own order. One that must be copied anyway takes a plan that is in use."""
        if field.ndim == 1:
            return "C"
        if field.dtype != np.float64 or not field.flags.forc:
            for order, plan in list(self._plans.items()):
                if plan.used:
                    return order
        return "F" if abs(field.strides[0]) < abs(field.strides[-1]) else "C"

    def _allocate(self, lead: tuple[int, ...], order: Order, dtype: Any = float) -> Array:
        """Fields of the grid's shape in this order, one after another."""
        if order == "C":
            return np.empty(lead + self.grid, dtype)
        axes = range(len(lead), len(lead) + len(self.grid))
        return np.moveaxis(np.empty(lead + self.grid[::-1], dtype), axes, axes[::-1])

    def _convolve(self, field: Array, order: Order, outputs: Sequence[Array]) -> None:
        plan = self.plan(order)
        if field.dtype.kind != "c":
            plan.apply(np.require(field, float, [order, "ALIGNED"]), outputs)
            return
        work = self._allocate((len(outputs),), order)
        for part in (np.real, np.imag):
            self._convolve(part(field), order, list(work))
            for output, values in zip(outputs, work):
                part(output)[...] = values

    def apply(self, density: ArrayLike, gradient: bool, axes: Axes) -> Any:
        rho = read_numbers("The density", density)
        dim = len(self.grid)
        last = list(range(rho.ndim - dim, rho.ndim))
        along = last if axes is None else _read_axes(axes, rho.ndim)
        if rho.ndim < dim or tuple(rho.shape[axis] for axis in along) != self.grid:
            raise ValueError(f"The density has the shape {rho.shape}, but the grid's is {self.grid}"
                             + (", which must be that of its last axes, or of those in `axes`"
                                if rho.ndim > dim else ""))
        fields = np.moveaxis(rho, along, last)
        stack = fields.shape[:-dim]
        order = self._choose_order(fields[(0,) * len(stack)]) if rho.size else "C"
        dtype = complex if rho.dtype.kind == "c" else float
        phi = self._allocate(stack, order, dtype)
        components = self._allocate((dim if gradient else 0, *stack), order, dtype)
        try:
            for at in np.ndindex(stack):
                self._convolve(fields[at], order, [phi[at], *(part[at] for part in components)])
        except ValueError as error:
            try:
                check_finite("The density", rho)
            except ValueError as located:
                raise located from None
            raise error
        if along != last:
            phi = np.moveaxis(phi, last, along)
        if not gradient:
            return phi
        return phi, np.moveaxis(np.moveaxis(components, 0, -1), last, along)


@overload
def potential(rho: ArrayLike, spacing: Numbers, *, gradient: Literal[False] = ..., axes: Axes = ...,
              check: Optional[bool] = ..., **options: Any) -> Array:
    ...


@overload
def potential(rho: ArrayLike, spacing: Numbers, *, gradient: Literal[True], axes: Axes = ...,
              check: Optional[bool] = ..., **options: Any) -> tuple[Array, Array]:
    ...


def potential(rho: ArrayLike, spacing: Numbers, *, gradient: bool = False, axes: Axes = None,
              check: Optional[bool] = True, **options: Any) -> Union[Array, tuple[Array, Array]]:
    """The potential φ = U ∗ ρ of a density in unbounded space.

    The default kernel is Poisson's, for which −Δφ = ρ. For several densities on one grid, an
    `Operator` does the set-up only once.

    Parameters
    ----------
    rho : array with 1, 2 or 3 axes
        The density at the nodes, real or complex. `rho[i, j, k]` lies at (x_i, y_j, z_k).
    spacing : float, or one for each axis
        The distance between nodes.
    gradient : bool
        Also return ∇φ.
    axes : int or tuple of int
        The axes of `rho` that are x, y and z, if it is a stack of densities along the others.
    check : bool
        Warn if the box cuts the density off, or the grid does not resolve it.
    **options
        The kernel, boundary and other settings: see `Operator`.

    Returns
    -------
    phi : float64 or complex128 array, in the shape of `rho`
    gradient : array with one more axis, the last, for its components; only if asked for

    Examples
    --------
    >>> x, y, z = freespace.nodes((64, 64, 64), 8)
    >>> phi = freespace.potential(np.exp(-x**2 - y**2 - z**2), 0.25)
    >>> print(f"{phi[32, 32, 32]:.12f}")
    0.500000000000
    """
    array = read_numbers("The density", rho)
    grid = array.shape if axes is None else [array.shape[a] for a in _read_axes(axes, array.ndim)]
    convolution = Convolution(grid, spacing, {**options, "check": check})
    result: Union[Array, tuple[Array, Array]] = convolution.apply(array, gradient, axes)
    return result
