"""Convolution in unbounded space, φ = U ∗ ρ, and nonlocal Schrödinger equations, on numpy arrays.

    phi = freespace.potential(rho, spacing, kernel="yukawa", screening=0.5)

potential    one convolution
Operator     many convolutions on one grid; a scipy LinearOperator
Schrodinger  ground states, modes and motion of condensates
DipolarGas   the same for magnetic atoms, in laboratory units

Element [i, j, k] of an array belongs to the node (x_i, y_j, z_k), whatever its memory order.
"""
import importlib
from typing import TYPE_CHECKING, Any

from ._convolution import potential
from ._library import VERSION as __version__
from ._library import FreeSpaceWarning
from ._nls_model import Schrodinger, nodes
from ._nls_results import Component, ConvergenceError, Modes, Run, State

if TYPE_CHECKING:
    from ._nls_dipolar import DipolarGas
    from ._operator import Operator

__all__ = ["Component", "ConvergenceError", "DipolarGas", "FreeSpaceWarning", "Modes", "Operator",
           "Run", "Schrodinger", "State", "__version__", "nodes", "potential"]

# These need scipy, which takes longer to import than all the rest.
_ON_DEMAND = {"Operator": "._operator", "DipolarGas": "._nls_dipolar"}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_ON_DEMAND[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
