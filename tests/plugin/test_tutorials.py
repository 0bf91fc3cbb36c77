"""The tutorials, each of which exits with an error if it misses its known answer."""
import re
import sys

import pytest
from harness import HAVE_SLEPC, ROOT, run
from hosts import PLUGIN, petsc4py_environment

FAST = ["-mat_freespace_planner", "estimate"]


def largest_error(output):
    return max(map(float, re.findall(r"error[a-z :]* (\S+)$", output, re.M)))


@pytest.mark.parametrize("name, ranks, bound", [
    pytest.param("potential", 1, 1e-13, marks=pytest.mark.quick),
    ("potential", 3, 1e-13),
    ("dielectric", 2, 1e-8),
    ("boltzmann", 2, 1e-10),
    ("bound_states", 2, 1e-10),
    ("dispersal", 2, 1e-10),
    ("dipole_layer", 2, 1e-13),
    ("bunch", 2, 0.03),
])
def test_tutorial(name, ranks, bound):
    if name == "bound_states" and not HAVE_SLEPC:
        pytest.skip("no SLEPc")
    done = run(f"tutorials/{name}", *FAST, "-malloc_dump", ranks=ranks)
    assert largest_error(done.stdout) < bound
    assert not re.search(r"\] *\d+ bytes", done.stdout + done.stderr)


@pytest.mark.parametrize("ranks", [1, 2])
def test_python_tutorial(ranks):
    done = run(sys.executable, ROOT / "tutorials/potential.py", *PLUGIN, *FAST, ranks=ranks,
               env=petsc4py_environment())
    assert largest_error(done.stdout) < 1e-13


def test_a_wrong_answer_fails():
    assert run("tutorials/potential", *FAST, "-da_grid_x", 12, check=False).returncode == 1
