"""freespace-nls poses rotation, mixtures, tubes and losses, and their files and keys are right."""
import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import HAVE_SLEPC, run
from potential import error, gaussian, needs_hdf5, offsets, refuse

pytestmark = pytest.mark.skipif(not HAVE_SLEPC, reason="needs SLEPc")

NLS = "bin/freespace-nls"
PLANE = "-grid 36,33 -half_width 7.2,6.6 "
X, Y = offsets((36, 33), 0.4)
STAY = " -evolve -ts_dt 0.01 -ts_max_steps 0"


def nls(options, ranks=1):
    run(NLS, *options.split(), "-mat_freespace_planner", "estimate", "-json", "r.json", ranks=ranks)
    return json.loads(Path("r.json").read_text())


def test_rotating_oscillator_and_its_complex_modes():
    rotation, mean, gap = 0.4, (1 + 1.3**2) / 2, (1.3**2 - 1) / 2
    root = (gap**2 + 4 * rotation**2 * mean) ** 0.5
    frequencies = np.sqrt(mean + rotation**2 + np.array([-root, root]))
    result = nls(PLANE + "-nls_trap 1,1.3 -nls_rotation 0.4 -output psi.npy -modes 1 "
                 "-modes_output modes.npy")
    assert result["energy"] == pytest.approx(frequencies.mean(), abs=1e-8)
    assert result["rotation"] == pytest.approx(-rotation * result["angular_momentum"])
    assert result["angular_momentum"] > 0 and "minima" not in result
    assert result["modes"] == pytest.approx(frequencies[:1], abs=1e-6)
    assert result["kohn_error"] < 1e-6 and result["growth_rates"] == [0]
    reread = nls(PLANE + "-nls_trap 1,1.3 -nls_rotation 0.4 -initial psi.npy" + STAY)
    assert reread["residual"] < 1e-7
    u, v = np.moveaxis(np.load("modes.npy"), -1, 0)
    assert 0.16 * (np.vdot(u, u) - np.vdot(v, v)) == pytest.approx(1) and u.dtype == complex


def test_initial_vortex_keeps_its_phase_or_gets_a_warning():
    np.save("vortex.npy", (X + 1j * Y) * np.exp(-(X**2 + Y**2) / 4))
    gas = PLANE + "-nls_contact 30 -initial vortex.npy "
    assert nls(gas + "-nls_rotation 0.65")["angular_momentum"] == pytest.approx(1, abs=1e-4)
    assert any("phase" in warning for warning in nls(gas)["warnings"])


def test_mixture_with_a_potential_each():
    """Two oscillators: one of mass 1 and frequency 1 at x = 1, one of mass 2 and frequency 0.75."""
    np.save("v.npy", np.stack([((X - 1) ** 2 + Y**2) / 2, 0.75**2 * (X**2 + Y**2)], axis=-1))
    result = nls("-half_width 7.2,6.6 -nls_components 2 -nls_masses 1,2 -nls_fractions 0.6,0.4 "
                 "-potential v.npy -output psi.npy -modes 1 -modes_output modes.npy -nls_starts 2",
                 ranks=2)
    expected = [dict(mass=0.6, mu=1, center=[1, 0], rms=[0.5**0.5] * 2),
                dict(mass=0.4, mu=0.75, center=[0, 0], rms=[3**-0.5] * 2)]
    for found, component in zip(result["components"], expected):
        assert found == {key: pytest.approx(value, abs=1e-7) for key, value in component.items()}
    assert result["minima"] == pytest.approx([0.9]) and result["modes"] == pytest.approx([0.75])
    psi = np.stack([0.6**0.5 * np.exp(-((X - 1) ** 2 + Y**2) / 2),
                    0.6**0.5 * np.exp(-0.75 * (X**2 + Y**2))], axis=-1) / np.pi**0.5
    assert error(np.load("psi.npy"), psi) < 1e-6
    assert 0.16 * (np.load("modes.npy") ** 2).sum((0, 1)) == pytest.approx([0, 1, 0, 0], abs=1e-6)


@pytest.mark.parametrize("name", ["psi.cube", "psi.bin", pytest.param("psi.h5", marks=needs_hdf5)])
def test_complex_mixture_survives_a_round_trip(name):
    psi = np.random.default_rng(1).standard_normal((4, 5, 6, 3, 2)).view(complex)[..., 0]
    psi /= np.linalg.norm(psi)
    np.save("psi.npy", psi)
    nls(f"-half_width 2,2.5,3 -nls_components 3 -initial psi.npy -output {name}" + STAY, ranks=2)
    nls(f"-nls_components 3 -initial {name} -output back.npy" + STAY)
    assert np.array_equal(np.load("back.npy"), psi)
    if name.endswith("h5"):
        with h5py.File(name) as file:
            assert np.array_equal(file["psi"][...].view(complex)[..., 0], psi.transpose(2, 1, 0, 3))


def test_initial_state_gets_the_fractions():
    shape = gaussian((36, 33), 0.4) ** 0.5
    np.save("one.npy", shape)
    np.save("two.npy", np.stack([0.6 * shape, 0.8 * shape], axis=-1))
    for options, masses, warnings in (("one.npy -nls_fractions 0.1,0.9", [0.1, 0.9], 0),
                                      ("two.npy", [0.36, 0.64], 0),
                                      ("two.npy -nls_fractions 0.1,0.9", [0.1, 0.9], 1)):
        result = nls(PLANE + "-nls_components 2 -initial " + options + STAY)
        assert [part["mass"] for part in result["components"]] == pytest.approx(masses)
        assert sum("was scaled" in warning for warning in result["warnings"]) == warnings
    refuse(PLANE + "-nls_components 3 -initial two.npy", "a file with 3", program=NLS)


def test_noise():
    np.save("psi.npy", gaussian((36, 33), 0.4) ** 0.5)
    nls(PLANE + "-initial psi.npy -noise 0.01 -output noisy.npy" + STAY)
    noise = (np.load("noisy.npy") / np.load("psi.npy") - 1) / 0.01
    assert (noise.real.var(), noise.imag.var()) == pytest.approx((0.5, 0.5), abs=0.08)
    refuse(PLANE + "-noise 0.01", "needs -evolve", program=NLS)


def test_continued_run_keeps_its_lost_mass_and_its_columns():
    """A uniform gas on a ring, with n = n₀/√(1 + 2κn₀²t)."""
    ring = ("-grid 4 -half_width 0.5 -mat_freespace_boundary periodic -nls_trap 0 -nls_loss 1.5 "
            "-evolve -ts_dt 0.025 -output psi.npy -initial psi.npy -csv ")
    np.save("psi.npy", np.ones(4))
    nls(ring + "log.csv -ts_max_time 1")
    header = Path("log.csv").read_text().splitlines()[0]
    released = "time,mass,energy,kinetic,trap,contact,nonlocal,lhy,mu,virial,center_x,rms_x"
    assert header == released + ",angular_momentum,rotation"
    Path("log.csv").write_text(released + "\n")
    result = nls(ring + "log.csv -ts_init_time 1 -ts_max_time 5")
    assert result["mass"] == pytest.approx(0.25, rel=1e-9) and result["warnings"] == []
    assert result["boundary"] == ["periodic"]
    log = np.genfromtxt("log.csv", delimiter=",", names=True)
    assert log["mass"] == pytest.approx((1 + 3 * log["time"]) ** -0.5, rel=1e-9)
    Path("log.csv").write_text("time,other\n")
    refuse(ring + "log.csv -ts_init_time 5 -ts_max_time 6", "columns", program=NLS)


def test_mixture_has_columns_for_each_component():
    nls("-grid 32 -half_width 7 -nls_components 2 -nls_fractions 0.25,0.75 -csv log.csv" + STAY)
    log = np.genfromtxt("log.csv", delimiter=",", names=True)
    assert log.dtype.names[-4:] == ("mass_1", "mu_1", "center_x_1", "rms_x_1")
    assert log.tolist()[-4:] == pytest.approx((0.75, 0.5, 0, 0.5**0.5), abs=1e-8)


def test_continued_run_with_its_own_step_overwrites_no_snapshot():
    line = "-grid 32 -half_width 7 -evolve -snapshots psi.npy -snapshot_interval 5 "
    nls(line + "-ts_dt 0.001 -ts_max_time 0.05")
    before = {path: path.read_bytes() for path in Path().glob("psi_*")}
    nls(line + "-initial psi_000050.npy -ts_init_time 0.05 -ts_max_time 0.3")
    assert all(path.read_bytes() == data for path, data in before.items())
    assert Path("psi_000055.npy").exists()
