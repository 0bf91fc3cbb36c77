"""PETSc's own tutorials, unmodified, with the preconditioner loaded at run time."""
import re

import pytest
from harness import run
from hosts import PLUGIN, compile_host, petsc_tutorial

SOURCES = {"ex45": "ksp/ksp/tutorials/ex45.c", "ex29": "ksp/ksp/tutorials/ex29.c",
           "ex5": "snes/tutorials/ex5.c"}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    """Runs a tutorial, and returns the iterations of each linear solve and the whole output."""
    programs = {}

    def call(name, options, ranks=1):
        if name not in programs:
            programs[name] = compile_host(petsc_tutorial(SOURCES[name]),
                                          tmp_path_factory.mktemp(name))
        output = run(programs[name], *PLUGIN, "-pc_type", "freespace", "-ksp_rtol", 1e-8,
                     "-ksp_converged_reason", *options.split(), ranks=ranks).stdout
        counts = re.findall(r"Linear solve converged due to \w+ iterations (\d+)", output)
        assert counts and "DIVERGED" not in output, output
        return max(map(int, counts)), output
    return call


@pytest.mark.parametrize("ranks, options", [
    pytest.param(1, "", marks=pytest.mark.quick),
    (1, "-da_refine 3 -ksp_type cg"),
    (2, "-da_grid_x 20 -da_grid_y 33 -da_grid_z 47"),
    (3, "-da_grid_x 38 -da_grid_y 9 -da_grid_z 24 -ksp_type bicg"),
])
def test_ex45(solve, ranks, options):
    iterations, output = solve("ex45", options, ranks)
    assert iterations == 1
    assert float(re.search(r"Residual norm (\S+)", output)[1]) < 1e-11


@pytest.mark.parametrize("ranks, options", [
    (1, ""),
    (1, "-da_refine 7"),
    (2, "-da_grid_x 150 -da_grid_y 37"),
    (3, "-da_grid_x 41 -da_grid_y 98 -rho 100"),
])
def test_ex29(solve, ranks, options):
    assert solve("ex29", options, ranks)[0] == 1


def test_ex29_with_neumann_rows(solve):
    assert solve("ex29", "-da_refine 4 -bc_type neumann", 2)[0] <= 30


@pytest.mark.parametrize("ranks, options", [
    (1, "-da_refine 5"),
    (2, "-da_grid_x 70 -da_grid_y 45"),
    # Its own Jacobian is wrong on grids with more nodes in y than in x.
    (3, "-da_grid_x 45 -da_grid_y 70 -snes_fd_color"),
    (3, "-da_refine 4 -ksp_type cg"),
    (2, "-da_refine 3 -snes_mf_operator"),
    (1, "-snes_grid_sequence 3"),
])
def test_ex5(solve, ranks, options):
    iterations, output = solve("ex5", f"{options} -snes_converged_reason", ranks)
    assert iterations <= 7
    assert "Nonlinear solve converged" in output


def test_newton_steps_share_one_plan(solve):
    output = solve("ex5", "-da_refine 2 -info")[1]
    assert output.count("Linear solve converged") > 2
    assert output.count("Planning the preconditioner's sine transform") == 1


def test_as_coarse_solver_of_multigrid(solve):
    options = "-da_grid_x 33 -da_grid_y 25 -da_grid_z 17 -pc_type mg -pc_mg_levels 2"
    iterations, output = solve("ex45", f"{options} -mg_coarse_pc_type freespace -ksp_view", 2)
    assert "x: 16 intervals" in output
    assert iterations == solve("ex45", options, 2)[0]
