"""The convolution as an object, for scipy and petsc4py."""
import math
from collections.abc import Sequence
from typing import Any, Literal, Union, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._arguments import Array, Numbers
from ._convolution import Axes, Convolution
from ._library import call, ffi, lib
from ._options import set_up_operator


class Operator(LinearOperator):  # type: ignore[misc]
    """The convolution φ = U ∗ ρ on one grid, set up once for any number of densities.

    Call it with an array of the grid's shape. As a scipy `LinearOperator` it acts on `rho.ravel()`.

    Parameters
    ----------
    shape : tuple of 1, 2 or 3 ints
        The nodes along x, y and z.
    spacing : float, or one for each axis
        The distance between nodes.
    kernel : str or callable
        "poisson" (the default), "coulomb", "yukawa", "dipolar", "biharmonic", "riesz", "erf" or
        "erfc"; or the function U(r).
    screening, exponent, dipole, dipole2
        The kernel's parameters.
    symbol, profile : callable
        A radial kernel of your own, as Û(k), U(r) or both. Each takes one positive number.
    boundary : "free" or "periodic", or one for each axis
    confinement : float, or one for each axis that a 1D or 2D grid lacks
        The width l of the density's profile exp(−z²/l²) there.
    basis : "spectral", "cell" or "lattice"
        What the density does between nodes.
    tolerance : float
        The relative error that is acceptable; round-off by default.
    threads : int
    check : bool
        Warn of each density that is cut off or unresolved. Off by default.
    **options
        Any other option -mat_freespace_NAME of the C library, as the keyword NAME.

    Attributes
    ----------
    grid, spacing : tuple
    shape : tuple
        That of the matrix, (nodes, nodes).
    """

    def __init__(self, shape: Union[int, Sequence[int]], spacing: Numbers, **options: Any) -> None:
        self._convolution = Convolution(shape, spacing, options)
        self._symmetric = self._convolution.plan("C").symmetric
        super().__init__(np.dtype(float), (math.prod(self.grid),) * 2)

    @property
    def grid(self) -> tuple[int, ...]:
        return self._convolution.grid

    @property
    def spacing(self) -> tuple[float, ...]:
        return self._convolution.spacing

    @overload
    def __call__(self, rho: ArrayLike, *, gradient: Literal[False] = ...,
                 axes: Axes = ...) -> Array:
        ...

    @overload
    def __call__(self, rho: ArrayLike, *, gradient: Literal[True],
                 axes: Axes = ...) -> tuple[Array, Array]:
        ...

    def __call__(self, rho: ArrayLike, *, gradient: bool = False, axes: Axes = None) -> Any:
        """The potential of `rho`; with `gradient`, also ∇φ, whose last index is the component.

        An array with more axes than the grid is a stack of densities. The grid's axes are its last
        ones, or those in `axes`.
        """
        return self._convolution.apply(rho, gradient, axes)

    def _matvec(self, x: Array) -> Array:
        return self(np.asarray(x).reshape(self.grid)).ravel()

    def _adjoint(self) -> "Operator":
        if not self._symmetric:
            raise NotImplementedError("This method is not symmetric and has no transpose; leave "
                                      "out the keyword `method`")
        return self

    def to_petsc(self, da: Any = None) -> Any:
        """A new petsc4py Mat with this operator's settings, on the global vectors of a DMDA.

        `da` may be spread over ranks, and must have the grid's sizes. By default it is a serial
        one, which the Mat's `getDM()` gives. Its vectors run fastest along x, as
        `rho.ravel(order="F")` does. petsc4py must be built on the same PETSc as freespace.
        """
        from petsc4py import PETSc

        if da is None:
            da = PETSc.DMDA().create(sizes=self.grid, stencil_width=0, comm=PETSc.COMM_SELF)
        if tuple(da.getSizes()) != self.grid:
            raise ValueError(f"The DMDA has the sizes {da.getSizes()}, but the grid {self.grid}")
        with call() as check:
            check(lib.FreeSpaceInitializePackage())
            if not _shares_petsc(PETSc):
                raise RuntimeError("petsc4py runs on another PETSc than freespace; install "
                                   "freespace from source, with petsc4py's PETSC_DIR")
            twin = da.clone()
            twin.setMatType("freespace")
            matrix = twin.createMatrix()
            matrix.setDM(da)
            handle = ffi.cast("Mat", matrix.handle)
            check(lib.MatFreeSpaceSetSpacing(handle, self.spacing))
            matrix.setAttr("freespace", set_up_operator(check, handle, self._convolution.options))
        return matrix

    def __repr__(self) -> str:
        options = "".join(f", {key}={value!r}" for key, value in self._convolution.options.items())
        return f"Operator({self.grid}, {self.spacing}{options})"


def _shares_petsc(petsc: Any) -> bool:
    """Whether an option that is set through the library can be seen through petsc4py."""
    lib.PetscOptionsSetValue(ffi.NULL, b"-freespace_is_here", ffi.NULL)
    return bool(petsc.Options().hasName("freespace_is_here"))
