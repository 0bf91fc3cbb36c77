"""Loading the library at run time into C and Python programs, of its own kind and of others."""
import re
import sys
from pathlib import Path

import pytest
from harness import PETSC_PREFIX, ROOT, run
from hosts import LIBRARY, PLUGIN, compile_host, configuration, petsc4py_environment

# The potential of exp(−x²) at its centre is −½ ∫ |x| exp(−x²) dx = −½.
HOST = r"""
#include <petscdmda.h>
int main(int argc, char **argv)
{
  DM da;
  Mat A;
  Vec x, rho, phi;
  PetscReal peak;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 65, 1, 1, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -8, 8, 0, 0, 0, 0));
  PetscCall(DMCreateMatrix(da, &A));
  PetscCall(MatCreateVecs(A, &rho, &phi));
  PetscCall(DMGetCoordinates(da, &x));
  PetscCall(VecPointwiseMult(rho, x, x));
  PetscCall(VecScale(rho, -1));
  PetscCall(VecExp(rho));
  PetscCall(MatMult(A, rho, phi));
  PetscCall(VecMax(phi, NULL, &peak));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "peak %.17g\n", peak));
  return PetscFinalize();
}
"""

PYTHON_HOST = """
import sys, petsc4py
petsc4py.init(sys.argv)
from petsc4py import PETSc
da = PETSc.DMDA().create(sizes=(30, 20), stencil_width=1)
A = da.createMatrix()
for i in range(30):
    for j in range(20):
        row = A.Stencil()
        row.index = (i, j)
        A.setValueStencil(row, row, 4)
        for index in [(i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)] * bool(i % 29 and j % 19):
            column = A.Stencil()
            column.index = index
            A.setValueStencil(row, column, -1)
A.assemble()
ksp = PETSc.KSP().create()
ksp.setOperators(A)
ksp.setFromOptions()
x, b = A.createVecs()
b.setRandom()
ksp.solve(b, x)
print(ksp.getIterationNumber(), (b - A * x).norm())
"""

OTHER_BUILDS = sorted({path.parents[1].resolve()
                       for path in Path("/usr/lib/petscdir").glob("*/*/include/petscconf.h")
                       if "debug" not in str(path)
                       and configuration(path.parents[1]) != configuration(PETSC_PREFIX)})


def build_host(folder, prefix=PETSC_PREFIX):
    (folder / "host.c").write_text(HOST)
    return compile_host(folder / "host.c", folder, prefix)


@pytest.mark.quick
def test_mat_in_c(tmp_path):
    host = build_host(tmp_path)
    for ranks, library in ((1, LIBRARY), (2, LIBRARY.resolve())):
        done = run(host, "-dll_append", library, "-dm_mat_type", "freespace", ranks=ranks)
        assert float(re.search(r"peak (\S+)", done.stdout)[1]) == pytest.approx(-0.5, abs=1e-13)
    # Idle threads still spin when PetscFinalize() closes the library.
    run(host, *PLUGIN, "-dm_mat_type", "freespace", "-mat_freespace_threads", 2,
        env={"OMP_WAIT_POLICY": "active"})


def test_pc_in_python():
    done = run(sys.executable, "-c", PYTHON_HOST, *PLUGIN, "-pc_type", "freespace",
               "-pc_freespace_threads", 2, env=petsc4py_environment())
    iterations, residual = done.stdout.split()
    assert int(iterations) == 1 and float(residual) < 1e-11


@pytest.mark.parametrize("prefix", OTHER_BUILDS, ids=lambda p: f"{p.parent.name}/{p.name}")
def test_another_build_is_refused_in_c(prefix, tmp_path):
    done = run(build_host(tmp_path, prefix), *PLUGIN, "-dm_mat_type", "freespace", check=False)
    assert done.returncode > 0 and "peak" not in done.stdout
    assert re.search(r"freespace was built for .*, but this program.*rebuild", done.stderr)


@pytest.mark.parametrize("prefix", OTHER_BUILDS, ids=lambda p: f"{p.parent.name}/{p.name}")
def test_another_build_is_refused_in_python(prefix):
    done = run(sys.executable, ROOT / "tutorials/potential.py", *PLUGIN, check=False,
               env=petsc4py_environment(prefix))
    assert done.returncode != 0 and "potential:" not in done.stdout
    assert re.search(r"freespace was built for .*rebuild", done.stderr)
