"""The package as a guest in a process: other libraries, signals, memory and installation."""
import importlib.util
import os
import sys

import pytest
from harness import BUILD, HAVE_SLEPC, PETSC_PREFIX, ROOT, run

FROM_SOURCE = not os.environ.get("FREESPACE_INSTALLED")
PETSC4PY = [str(path.parent) for path in PETSC_PREFIX.glob("lib/**/petsc4py")][:1]
from_source = pytest.mark.skipif(not FROM_SOURCE, reason="the wheel has its own PETSc, and no MPI")

USE = """
import numpy as np, freespace
x, y = freespace.nodes((48, 56), (6, 7))
rho = np.exp(-x**2 - y**2)
operator = freespace.Operator(rho.shape, 0.25, kernel="coulomb", planner="estimate")
assert abs(operator(rho)[24, 28] - np.pi**0.5 / 2) < 1e-13
"""

HOSTS = """
import h5py
from mpi4py import MPI
from petsc4py import PETSc
"""

AS_MAT = """
A = operator.to_petsc()
v, w = A.createVecs()
v.array[:] = rho.ravel(order="F")
A.mult(v, w)
assert abs(w.array - operator(rho).ravel(order="F")).max() < 1e-14

da = PETSc.DMDA().create(sizes=rho.shape, stencil_width=0)
box = tuple(slice(*ends) for ends in da.getRanges())
v, w = da.createGlobalVec(), da.createGlobalVec()
da.getVecArray(v)[:] = rho[box]
operator.to_petsc(da).mult(v, w)
assert abs(da.getVecArray(w)[:] - operator(rho)[box]).max() < 1e-14
assert PETSc.COMM_WORLD.size == MPI.COMM_WORLD.allreduce(1) == 2
assert not PETSc.Options().hasName("mat_freespace_kernel")
with h5py.File(f"{MPI.COMM_WORLD.rank}.h5", "w") as file:
    file["phi"] = operator(rho)
"""


@from_source
@pytest.mark.skipif(not PETSC4PY or not importlib.util.find_spec("mpi4py"), reason="no petsc4py")
@pytest.mark.parametrize("code", [HOSTS + USE, USE + HOSTS], ids=["last", "first"])
def test_beside_petsc4py_and_mpi4py(script, code):
    assert not script(code + AS_MAT, path=PETSC4PY, ranks=2).stderr


def test_the_process_is_left_as_it_was(script):
    done = script(f"""
import ctypes, subprocess, sys
def look():
    actions = [(ctypes.c_size_t * 32)() for _ in range(31)]  # each starts with its handler
    for number, action in enumerate(actions, 1):
        assert ctypes.CDLL(None).sigaction(number, None, action) == 0
    return [action[0] for action in actions], subprocess.check_output("env")
import freespace
assert "scipy" not in sys.modules and "matplotlib" not in sys.modules
before = look()
{USE}
assert look() == before
""")
    assert done.stdout + done.stderr == ""


def test_a_thousand_operators_leak_nothing(script):
    script("""
import ctypes, gc, numpy as np, freespace
class Heap(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]
mallinfo = ctypes.CDLL(None).mallinfo2
mallinfo.restype = Heap
def churn(count):
    for i in range(count):
        freespace.Operator(8, 1, method="ktm", planner="estimate")(np.ones(8), gradient=True)
        if i % 10 == 0:
            for mistake in ({"kernal": 1}, {"kernel": "none"}, {"symbol": lambda k: 1 / 0}):
                try:
                    freespace.Operator(8, 1, **mistake)
                except (TypeError, ValueError, ZeroDivisionError):
                    pass
    gc.collect()
    return mallinfo().counts[7]  # the bytes in use
before = churn(100)
growth = churn(1000) - before
assert growth < 16000, growth
""")


@pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc")
def test_ctrl_c_stops_a_run(script):
    """The thread that sends the signal runs only if the solver has released the GIL."""
    done = script("""
import freespace, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
gas = freespace.Schrodinger(32, 8, contact=10)
state = gas.ground_state()
threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    gas.evolve(state, 1e6, dt=0.01, interval=10**9)
except KeyboardInterrupt:
    print(gas.evolve(state, 0.1, dt=0.01).steps)
""", timeout=60)
    assert (done.stdout, done.stderr) == ("10\n", "")


@from_source
@pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc")
@pytest.mark.parametrize("from_git", [False, True])
def test_pip_installs_it(tmp_path, from_git):
    """The environment borrows the system's build tools. In the checkout, make finds its work done.
    In a clone it would compile everything again, so there the build's module is taken as it is."""
    if from_git and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    source, env = ROOT, {"FREESPACE_BUILD": os.path.relpath(BUILD, ROOT)}
    if from_git:
        source, env = f"git+{ROOT.as_uri()}", {"FREESPACE_BUILD": str(BUILD), "MAKE": "true"}
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-compile",
        source, env=env)
    done = run(python, "-I", "-c", USE + """
assert abs(freespace.Schrodinger((32, 32), 7).ground_state().energy - 1) < 1e-12
print(freespace.__file__)""", cwd=tmp_path)
    assert done.stdout.startswith(str(tmp_path / "venv"))
