"""Times freespace's product beside the rivals from PyPI that are installed, on one core:

    python3 -m venv rivals && rivals/bin/pip install mkl-fft ducc0 xfields xpart
    rivals/bin/python tests/bench/rivals.py [--sizes 64,128,256]

All are called from Python on the same Gaussian, in turn, and each one's median counts. Set-up is
left out. A periodic solve answers another question, so its error is against its own exact result.
"""
import argparse
import ctypes
import importlib
import math
import os
import statistics
import sys
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
import numpy as np  # noqa: E402
from harness import BUILD, ENVIRONMENT  # noqa: E402

# xfields keeps several complex arrays of the doubled grid, of 2 GiB each at 256³.
LARGEST_FOR_XFIELDS = 128


def radial(function, squares):
    """A function of r, at squared distances that are whole numbers. It stands for r = 0 too."""
    table = [function(math.sqrt(square) or 1e-9) for square in range(int(squares.max()) + 1)]
    return np.array(table)[squares]


def squares_of(x, y, z):
    return x[:, None, None] ** 2 + y[:, None] ** 2 + z**2


def smoothed_kernel(width):
    """The potential of a Gaussian of unit mass."""
    return lambda r: math.erf(r / (2**0.5 * width)) / (4 * math.pi * r)


def wavenumbers_squared(n):
    k = 2 * np.pi * np.fft.fftfreq(n)
    return squares_of(k, k, k[:n // 2 + 1])


def freespace(rho):
    library = ctypes.CDLL(str(next(BUILD.glob("lib/libfreespace.[sd]*"))), ctypes.RTLD_GLOBAL)
    plan, phi = ctypes.c_void_p(), np.empty_like(rho)
    assert not library.FreeSpacePlanCreate(3, (ctypes.c_int * 3)(*rho.shape),
                                           (ctypes.c_double * 3)(1, 1, 1), None, ctypes.byref(plan))

    def solve():
        assert not library.FreeSpacePlanApply(plan, rho.ctypes, phi.ctypes, None)
        return phi
    return solve


def periodic(forward, backward, rho):
    """The multiplier is stored for the real and the imaginary part, which numpy does fastest."""
    n = len(rho)
    square = wavenumbers_squared(n)
    square[0, 0, 0] = np.inf
    multiplier = np.repeat(1 / square, 2, axis=2)
    spectrum, phi = np.empty(square.shape, complex), np.empty_like(rho)

    def solve():
        forward(rho, spectrum)
        np.multiply(spectrum.view(float), multiplier, out=spectrum.view(float))
        backward(spectrum, phi)
        return phi
    return solve


def periodic_mkl(rho):
    """One axis at a time and in place, which is faster than its rfftn() and irfftn()."""
    import mkl_fft
    n = len(rho)

    def across(transform, spectrum):
        for block in (*spectrum, spectrum.reshape(n, -1)):
            transform(block, axis=0, out=block)

    def forward(values, spectrum):
        mkl_fft.rfft(values.reshape(-1, n), out=spectrum.reshape(n * n, -1))
        across(mkl_fft.fft, spectrum)

    def backward(spectrum, values):
        across(mkl_fft.ifft, spectrum)
        mkl_fft.irfft(spectrum.reshape(n * n, -1), n, out=values.reshape(-1, n))
    return periodic(forward, backward, rho)


def periodic_ducc(rho):
    from ducc0 import fft
    return periodic(lambda a, out: fft.r2c(a, out=out),
                    lambda a, out: fft.c2r(a, lastsize=len(out), forward=False, inorm=2, out=out,
                                           allow_overwriting_input=True), rho)


def pruned_ducc(rho):
    """The convolution on the doubled grid, without the transforms of lines that are all zero or not
    wanted, a plane at a time so that it stays in the cache. The kernel is split as Ewald does."""
    from ducc0 import fft
    n, width = len(rho), 3
    nodes = np.minimum(np.arange(2 * n), 2 * n - np.arange(2 * n))
    square = np.maximum(wavenumbers_squared(2 * n), 1e-300)
    symbol = fft.r2c(radial(smoothed_kernel(width), squares_of(nodes, nodes, nodes))).real
    symbol -= np.expm1(-0.5 * width**2 * square) / square
    multiplier = np.repeat(symbol[:n + 1] / (2 * n) ** 3, 2, axis=2)  # even in its first index
    half, plane = np.empty((n, 2 * n, n + 1), complex), np.empty((2 * n, n + 1), complex)
    padded, rows, phi = np.zeros((n, 2 * n)), np.empty((n, 2 * n)), np.empty_like(rho)

    def solve():
        for i in range(n):
            padded[:, :n] = rho[i]
            fft.r2c(padded, axes=(1,), out=half[i, :n])
            half[i, n:] = 0
            fft.c2c(half[i], axes=(0,), out=half[i])
        for j in range(2 * n):
            plane[:n], plane[n:] = half[:, j], 0
            fft.c2c(plane, axes=(0,), out=plane)
            np.multiply(plane.view(float), multiplier[nodes[j]], out=plane.view(float))
            half[:, j] = fft.c2c(plane, axes=(0,), forward=False, out=plane)[:n]
        for i in range(n):
            fft.c2c(half[i], axes=(0,), forward=False, out=half[i])
            phi[i] = fft.c2r(half[i, :n], axes=(1,), lastsize=2 * n, forward=False, out=rows)[:, :n]
        return phi
    return solve


def open_xfields(rho):
    """As it comes: the integrated Green function, of second order, on numpy's transforms."""
    from scipy.constants import epsilon_0
    from xfields.solvers.fftsolvers import FFTSolver3D
    solver, charge = FFTSolver3D(1.0, 1.0, 1.0, *rho.shape), np.asfortranarray(epsilon_0 * rho)
    return lambda: solver.solve(charge)


CONTENDERS = [("freespace", "numpy", freespace), ("periodic, mkl_fft", "mkl_fft", periodic_mkl),
              ("periodic, ducc0", "ducc0", periodic_ducc),
              ("pruned padded, ducc0", "ducc0", pruned_ducc), ("xfields", "xfields", open_xfields)]


def compare(n, contenders):
    width, nodes = max(n / 18, (n / (2 * np.pi)) ** 0.5), np.arange(n) - n // 2
    squares = squares_of(nodes, nodes, nodes)
    rho = radial(lambda r: math.exp(-0.5 * (r / width) ** 2) + 1e-30, squares)
    rho /= (2 * np.pi * width**2) ** 1.5
    solvers = {name: make(rho) for name, _, make in contenders
               if name != "xfields" or n <= LARGEST_FOR_XFIELDS}
    square = wavenumbers_squared(n)
    square[0, 0, 0] = np.inf
    wrapped = np.fft.irfftn(np.exp(-0.5 * width**2 * square) / square, rho.shape, (0, 1, 2))
    exact = {False: radial(smoothed_kernel(width), squares), True: np.fft.fftshift(wrapped)}
    errors = {name: abs(solve() - exact[name.startswith("periodic")]).max() / exact[False].max()
              for name, solve in solvers.items()}
    seconds = {name: [] for name in solvers}
    for turn in range(21 if n <= 64 else 7):
        for name, solve in solvers.items():
            if name != "xfields" or turn < 3:
                start = time.perf_counter()
                solve()
                seconds[name].append(time.perf_counter() - start)
    print(f"\n{f'{n}^3':22}     ms   over freespace     error")
    for name, times in seconds.items():
        ratio = statistics.median(times) / statistics.median(seconds["freespace"])
        print(f"{name:22}{1e3 * statistics.median(times):7.1f}{ratio:17.2f}{errors[name]:10.0e}"
              + "   faster than freespace" * (ratio < 1), flush=True)


def can_import(module):
    try:
        importlib.import_module(module)
    except ImportError as error:
        print(f"{module} is left out: {error}")
        return False
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sizes", default="64,128", help="even sides of the cubes")
    sizes = [int(word) for word in parser.parse_args().sizes.split(",")]
    os.environ.update({**ENVIRONMENT, **os.environ})
    found = [*filter(can_import, dict.fromkeys(module for _, module, _ in CONTENDERS))]
    present = [contender for contender in CONTENDERS if contender[1] in found]
    for n in sizes if len(present) > 1 else []:
        compare(n, present)


if __name__ == "__main__":
    main()
