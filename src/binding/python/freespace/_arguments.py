"""Checks of the users' grids and arrays."""
import operator
from collections.abc import Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = Union[float, Sequence[float], Array]


def read_count(name: str, value: Any, least: int) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= count < 2**31:
        raise ValueError(f"{name} must be at least {least} and below 2**31, not {count}")
    return count


def read_grid(grid: Any) -> tuple[int, ...]:
    """The nodes on each axis. A lone number is a 1D grid."""
    sizes = tuple(grid) if np.ndim(grid) else (grid,)
    if not 1 <= len(sizes) <= 3:
        raise ValueError(f"A grid has 1 to 3 axes, but the shape {sizes} has {len(sizes)}")
    return tuple(read_count(f"The size of the {axis} axis in the shape {sizes}", size, 2)
                 for axis, size in zip("xyz", sizes))


def read_numbers(name: str, values: Any) -> Array:
    """An array of any real or complex type, with no copy."""
    if getattr(values, "mask", np.False_).__class__ is np.ndarray and values.mask.any():
        raise ValueError(f"{name} has masked values; say what they are with .filled(0)")
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold real or complex numbers, not {array.dtype}")
    return array


def check_finite(name: str, array: Array) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        index = [int(i) for i in np.unravel_index(np.argmin(finite), array.shape)]
        kind = "NaN" if np.isnan(array[tuple(index)]) else "infinity"
        raise ValueError(f"{name} must be finite, but holds {kind}" + f" at {index}" * bool(index))


def read_reals(name: str, values: Any) -> Array:
    array = read_numbers(name, values)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    check_finite(name, array)
    return array.astype(float, copy=False)


def read_lengths(name: str, values: Any, count: int) -> tuple[float, ...]:
    """One positive length for each of `count` axes, from one or that many."""
    array = read_reals(name, values)
    if array.shape not in ((), (1,), (count,)):
        raise ValueError(f"{name} has {array.size} values; give one, or one for each of the "
                         f"{count} axes")
    if (array <= 0).any():
        raise ValueError(f"{name} must be positive, not {values}")
    return tuple(np.broadcast_to(array, count).tolist())
