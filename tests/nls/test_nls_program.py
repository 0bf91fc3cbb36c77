"""freespace-nls as a user runs it: results, files, restarts, failures and mistakes."""
import json
from pathlib import Path

import numpy as np
import pytest
from harness import HAVE_SLEPC, run

pytestmark = pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc")
PLANE = "-grid 40,33 -half_width 8,6 -nls_trap 1,1.5 "
GAS = PLANE + "-nls_contact 2 -nls_nonlocal 3 -mat_freespace_kernel coulomb "
X, Y = np.meshgrid(np.arange(40) * 0.4 - 8, np.arange(33) * 12 / 33 - 6, indexing="ij")


@pytest.fixture(autouse=True)
def scratch_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def nls(options, **settings):
    return run("bin/freespace-nls", *options.split(), "-mat_freespace_planner", "estimate",
               **settings)


def solve(options, **settings):
    nls(options + " -json result.json", **settings)
    return json.loads(Path("result.json").read_text())


def gaussian(x0=0.0):
    return (1.5 / np.pi**2) ** 0.25 * np.exp(-0.5 * (X - x0) ** 2 - 0.75 * Y**2)


@pytest.mark.parametrize("ranks", [pytest.param(1, marks=pytest.mark.quick), 2])
def test_oscillator(ranks):
    result = solve(PLANE + "-output psi.npy -modes 3 -modes_output modes.npy", ranks=ranks)
    assert result["converged"] is True and result["warnings"] == []
    assert result["iterations"] > 0 and result["residual"] <= 1e-9
    expected = {"energy": 1.25, "mu": 1.25, "kinetic": 0.625, "trap": 0.625, "contact": 0,
                "nonlocal": 0, "lhy": 0, "mass": 1, "virial": 0, "center": [0, 0],
                "rms": [0.5**0.5, 3**-0.5], "modes": [1, 1.5, 2]}
    for key, value in expected.items():
        assert result[key] == pytest.approx(value, abs=1e-8), key
    assert abs(np.load("psi.npy") - gaussian()).max() < 1e-8
    modes = np.load("modes.npy")
    assert modes.shape == (40, 33, 6) and abs(modes[..., 1::2]).max() < 1e-4
    assert abs(abs(modes[..., 0]) - abs(2**0.5 * X * gaussian())).max() < 1e-4


def test_potential_file_gives_the_grid_and_the_state():
    np.save("v.npy", np.asfortranarray(0.5 * (X - 1) ** 2 + 1.125 * Y**2))
    result = solve("-potential v.npy -half_width 8,6 -output psi.npy")
    assert result["center"] == pytest.approx([1, 0], abs=1e-8)
    assert abs(np.load("psi.npy") - gaussian(1)).max() < 1e-8


def test_a_continued_run_equals_an_unbroken_one():
    np.save("start.npy", gaussian(0.5))
    evolve = GAS + "-evolve -ts_dt 0.01 -ts_splitstep_order 4 "
    whole = solve(evolve + "-initial start.npy -ts_max_time 0.6 -output whole.npy")
    assert whole["time"] == 0.6 and whole["steps"] == 60 and whole["warnings"] == []
    assert whole["center"][0] == pytest.approx(0.5 * np.cos(0.6), abs=1e-7)

    evolve += "-csv log.csv -snapshots psi.npy -snapshot_interval 20 "
    nls(evolve + "-initial start.npy -ts_max_time 0.2")
    rest = solve(evolve + "-initial psi_000020.npy -ts_init_time 0.2 -ts_max_time 0.6 "
                 "-output rest.npy", ranks=2)
    assert rest["time"] == 0.6
    assert abs(np.load("rest.npy") - np.load("whole.npy")).max() < 1e-13
    assert np.array_equal(np.load("psi_000060.npy"), np.load("rest.npy"))
    log = np.genfromtxt("log.csv", delimiter=",", names=True)
    assert log["time"] == pytest.approx([0, 0.1, 0.2, 0.2, 0.3, 0.4, 0.5, 0.6])
    assert log["center_x"] == pytest.approx(0.5 * np.cos(log["time"]), abs=1e-7)
    assert np.ptp(log["energy"]) < 1e-8


def test_ground_state_only_turns_its_phase():
    result = solve(GAS + "-evolve -ts_max_time 0.333 -ts_splitstep_order 4 -output end.npy")
    psi = np.load("end.npy")
    assert result["time"] == 0.333
    assert abs(psi - abs(psi) * np.exp(-0.333j * result["mu"])).max() < 1e-6


def test_warnings_reach_the_json():
    np.save("start.npy", 2 * gaussian(5))
    result = solve(PLANE + "-initial start.npy -evolve -ts_dt 0.1 -ts_max_time 0.2")
    assert abs(result["mass"] - 1) < 1e-12
    for words in ("was normalised", "a safe step is 0.046", "touches the box"):
        assert sum(words in warning for warning in result["warnings"]) == 1, words


def test_droplet_whose_energies_cancel_gets_a_warning():
    result = solve("-grid 39,39,49 -half_width 7.3,7.3,17.2 -nls_trap 0 -nls_contact 200 "
                   "-nls_nonlocal 400 -nls_lhy 500 -mat_freespace_kernel dipolar")
    assert len(result["warnings"]) == 1 and "virial" in result["warnings"][0]


@pytest.mark.parametrize("solver, monitor, words", [
    ("ts", "-nls_ts_monitor", " dt "),
    ("snes", "-nls_snes_monitor", "SNES Function norm"),
    ("eps", "-nls_eps_monitor", "EPS nconv"),
])
def test_inner_monitors(solver, monitor, words):
    done = nls(GAS + f"-nls_type {solver} {monitor} -nls_monitor -nls_converged_reason")
    assert words in done.stdout and "NLS Residual norm" in done.stdout
    assert "converged due to CONVERGED_TOL" in done.stdout and not done.stderr


@pytest.mark.parametrize("options", ["-nls_type ts -nls_ts_type rk",
                                     "-nls_type ts -nls_ts_dt 5",
                                     "-nls_type ts -nls_ts_time_step 5",
                                     "-nls_type snes -nls_snes_mf_operator"])
def test_inner_options(options):
    result = solve("-grid 96 -half_width 9 -nls_contact 62.742 " + options)
    assert result["mu"] == pytest.approx(10.369463, abs=1e-6) and not result["warnings"]


@pytest.mark.parametrize("options, reason, ranks", [
    ("-nls_contact -30", "DIVERGED_COLLAPSE", 2),
    ("-nls_contact 30 -nls_max_it 2", "DIVERGED_ITS", 1),
    ("-nls_contact 1e308", "DIVERGED_NONFINITE", 1),
    ("-evolve -ts_type euler -ts_dt 0.1 -ts_max_time 10", "DIVERGED_UNSTABLE", 1),
])
def test_a_failure_is_named_and_writes_no_state(options, reason, ranks):
    Path("psi.npy").write_text("old")
    done = nls(PLANE + options + " -output psi.npy -json result.json", ranks=ranks, check=False)
    result = json.loads(Path("result.json").read_text())
    assert done.returncode != 0 and done.stderr.count(reason) == 1
    assert result["converged"] is False and result["reason"] == reason
    assert Path("psi.npy").read_text() == "old" and "energy" not in done.stdout


@pytest.mark.parametrize("options, words", [
    ("-half_width 8", "Give -grid"),
    ("-grid 32", "Give -half_width"),
    (PLANE + "-nls_contcat 1", "did you mean -nls_contact"),
    (PLANE + "-nls_contact", "needs a value"),
    (PLANE + "-nls_trap 1,1,1", "one for each"),
    (PLANE + "-nls_type newton", "pcg, ts, snes or eps"),
    (PLANE + "-nls_nonlocal 1 -mat_freespace_kernel dipolar", "3D"),
    (PLANE + "-evolve", "-ts_max_time"),
    (PLANE + "-evolve -ts_max_time 1 -ts_dt 0", "must be positive"),
    (PLANE + "-modes 100000", "too many"),
    (PLANE + "-output missing/psi.npy", "missing"),
    (PLANE + "-initial zero.npy", "cannot be normalised"),
    (PLANE + "-potential zero.npy -output zero.npy", "same file"),
    ("-grid 8,8 -half_width 1 -potential zero.npy", "zero.npy"),
])
def test_mistakes(options, words):
    np.save("zero.npy", 0 * X)
    done = nls(options, check=False)
    assert done.returncode == 1 and words in done.stderr
    assert len(done.stderr.splitlines()) <= 2


def test_help():
    assert nls("-help").stdout.startswith("Usage: freespace-nls -grid")
