"""What the Python package adds to the C library's time, and a critical atom number."""
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from harness import BUILD, HAVE_SLEPC, PETSC_PREFIX  # noqa: E402

sys.path.insert(0, str(BUILD / "python"))
sys.path += [str(path.parent) for path in PETSC_PREFIX.glob("lib/**/petsc4py")]


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_new_processes(*arguments, runs):
    """Each figure that the measurement prints, as the median of several runs."""
    outputs = [subprocess.check_output([sys.executable, __file__, *arguments]) for _ in range(runs)]
    return [statistics.median(map(float, column)) for column in zip(*map(bytes.split, outputs))]


def gaussian(size, order):
    import freespace
    import numpy as np
    x, y, z = freespace.nodes((size,) * 3, 8)
    return np.array(np.exp(-x**2) * np.exp(-y**2) * np.exp(-z**2), order=order), 16 / size


def matrix_product(operator, rho):
    """MatMult on vectors that exist already."""
    A = operator.to_petsc()
    x, y = A.createVecs()
    x.array[:] = rho.ravel(order="F")
    A.mult(x, y)
    return lambda: A.mult(x, y)


def measure_import():
    print(seconds(lambda: __import__("freespace")),
          seconds(lambda: __import__("freespace").Operator))


def measure_first_call(order):
    import freespace
    rho, spacing = gaussian(256, order)
    first = seconds(lambda: freespace.potential(rho, spacing))
    product = matrix_product(freespace.Operator(rho.shape, spacing), rho)
    print(first, first / statistics.median(seconds(product) for _ in range(5)))


def measure_call(order):
    import freespace
    rho, spacing = gaussian(128, order)
    operator = freespace.Operator(rho.shape, spacing)
    product = matrix_product(operator, rho)
    pairs = [(seconds(lambda: operator(rho)), seconds(product)) for _ in range(60)][10:]
    print(statistics.median(call for call, _ in pairs),
          statistics.median(call / product for call, product in pairs))


def critical_atom_number(lhy):
    """Follows a droplet of 164Dy at 80.56 Bohr radii to fewer atoms, in steps that end as 2."""
    import freespace
    warnings.simplefilter("ignore", freespace.FreeSpaceWarning)
    gas = freespace.DipolarGas("164Dy", atoms=2240, scattering_length=80.56, trap=0, lhy=lhy,
                               grid=(64, 64, 56), half_width=(4.8, 4.8, 15), rtol=1e-6)
    state, atoms, step = gas.ground_state(), 2240, 32
    while step >= 2:
        try:
            state = gas.ground_state(state, atoms=atoms - step)
            atoms -= step
        except freespace.ConvergenceError:
            step //= 2
    return atoms


def main():
    print("import freespace: %.3f s; Operator, with scipy, adds %.3f s"
          % tuple(in_new_processes("measure_import", runs=5)))
    for order in "CF":
        print(f"128^3, order {order}: a call takes %.4f s, %.3f times MatMult"
              % tuple(in_new_processes("measure_call", order, runs=3)), flush=True)
        print(f"256^3, order {order}: the first potential() takes %.2f s, %.1f products"
              % tuple(in_new_processes("measure_first_call", order, runs=3)), flush=True)
    if HAVE_SLEPC:
        print(f"Critical atom number: {critical_atom_number(True)} with the exact Q5, and "
              f"{critical_atom_number('series')} with its series, for which other codes give 1983")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] else main()
