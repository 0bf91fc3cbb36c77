"""Schrodinger and DipolarGas, against exact results."""
import math
import pickle

import numpy as np
import pytest
from harness import HAVE_SLEPC
from scipy import constants, integrate

pytestmark = [pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc"),
              pytest.mark.filterwarnings("error::UserWarning")]

FAST = {"planner": "estimate"}


@pytest.fixture(scope="module")
def gas(freespace):
    return freespace.Schrodinger(64, 10, contact=10, **FAST)


@pytest.fixture(scope="module")
def ground(gas):
    return gas.ground_state()


def test_an_oscillator_has_its_axes_in_order(freespace):
    gas = freespace.Schrodinger((24, 26, 28), (6, 4.6, 8.6), trap=(1, 2, 0.5), **FAST)
    x, y, z = gas.nodes
    state = gas.ground_state()
    assert state.psi.dtype == float and state.converged and state.reason == "CONVERGED_TOL"
    assert abs(state.psi - np.exp(-(x**2 + 2 * y**2 + z**2 / 2) / 2) / np.pi**0.75).max() < 1e-7
    assert state.energy == pytest.approx(1.75, abs=1e-10) and state.minima[0] == pytest.approx(1.75)
    assert state.rms == pytest.approx([0.5**0.5, 0.5, 1])
    assert state["nonlocal"] == getattr(state, "nonlocal") == state.long_range == 0
    assert "energy=1.75" in repr(state) and "trap=(1, 2, 0.5)" in repr(gas)
    assert pickle.loads(pickle.dumps(state)).mu == state.mu
    assert len(state.plot().axes) == 6


def test_a_potential_in_any_order(freespace):
    x, y = freespace.nodes((32, 36), (8, 6))
    well = ((x - 1)**2 + 4 * (y + 0.5)**2) / 2
    gas = freespace.Schrodinger((32, 36), (8, 6), potential=well, **FAST)
    for state in (gas.ground_state(), gas.ground_state(potential=np.asfortranarray(well))):
        assert state.energy == pytest.approx(1.5) and state.center == pytest.approx([1, -0.5])
    assert gas.replace(trap=1.2).ground_state(np.exp(-x**2 - y**2)).energy == pytest.approx(1.2)


def test_a_kernel_as_a_callable(gas):
    own = gas.ground_state(long_range=5, symbol=lambda k: 1 / (k**2 + 4))
    built_in = gas.ground_state(long_range=5, kernel="yukawa", screening=2, type="snes")
    assert own.energy == pytest.approx(built_in.energy, abs=1e-11) and own.long_range > 0.1


def test_kohns_mode(gas, ground):
    modes = gas.modes(ground, 2)
    assert modes.frequencies[0] == pytest.approx(1, abs=1e-7) and modes.kohn_error < 1e-7
    assert modes.u.shape == (2, 64) and not modes.growth_rates.any()
    assert (modes.u**2 - modes.v**2).sum(1) * gas.spacing[0] == pytest.approx(1)


@pytest.mark.parametrize("stepper", [{"ts_splitstep_order": 4, "ts_dt": 0.02}, {"ts_type": "rk"}])
def test_a_moving_trap_drags_the_cloud(gas, ground, stepper):
    """Whatever the interaction, x″ = a − x for the trap's place a, which here is t/2."""
    x, = gas.nodes
    run = gas.evolve(ground, 1, potential=lambda t: (x - t / 2)**2 / 2, **stepper)
    assert run.time[0] == 0 and run.time[-1] == run.state.time == 1
    assert abs(run.center[:, 0] - (run.time - np.sin(run.time)) / 2).max() < 1e-7


def test_a_trap_that_depends_on_time(gas):
    """A free oscillator's width b obeys b″ + ω²b = 1/b³. This ω gives b = 1 + t²/4."""
    def frequency(t):
        return math.sqrt((1 + t**2 / 4)**-4 - 0.5 / (1 + t**2 / 4))

    ideal = gas.replace(contact=0)
    run = ideal.evolve(ideal.ground_state(), 0.6, trap=frequency, dt=0.02, ts_splitstep_order=4)
    assert abs(run.rms[:, 0] * 2**0.5 - (1 + run.time**2 / 4)).max() < 1e-8


def test_a_ramp_does_work_and_can_be_continued(gas, ground):
    """dE/dt = β′ E_contact / β."""
    ramp = {"contact": lambda t: 10 - 4 * t, "dt": 0.005}
    seen = []
    run = gas.evolve(ground, 1, interval=2, snapshot_interval=100, callback=seen.append, **ramp)
    work = integrate.simpson(-4 * run.contact / (10 - 4 * run.time), x=run.time)
    assert run.energy[-1] - run.energy[0] == pytest.approx(work, rel=1e-5)
    assert [state.time for state in run.snapshots] == pytest.approx([0, 0.5, 1])
    assert len(seen) == len(run.time) == 101 and run.steps == 200
    assert abs(gas.evolve(run.snapshots[1], 0.5, **ramp).psi - run.psi).max() < 1e-12
    assert gas.evolve(ground, 0.5, start=-1.5).time[[0, -1]] == pytest.approx([-1.5, -1])
    assert gas.observe(ground).energy == pytest.approx(ground.energy, abs=1e-13)
    assert len(run.plot().axes) == 2 and "steps=200" in repr(run)


def test_rotation_is_anticlockwise(freespace):
    gas = freespace.Schrodinger((32, 36), 7, rotation=0.25, **FAST)
    x, y = gas.nodes
    vortex = gas.observe((x + 1j * y) * np.exp(-(x**2 + y**2) / 2) / np.pi**0.5)
    assert vortex.angular_momentum == pytest.approx(1)
    assert (vortex.rotation, vortex.energy) == pytest.approx((-0.25, 1.75))
    assert gas.ground_state().psi.dtype == complex


def test_a_mixture(freespace):
    gas = freespace.Schrodinger((32, 36), 6, components=2, fractions=(0.6, 0.4), masses=(1, 2),
                                trap=[(1, 2), (0.75, 0.5)], **FAST)
    state = gas.ground_state()
    assert state.psi.shape == (32, 36, 2)
    assert [part.mu for part in state.components] == pytest.approx([1.5, 0.625])
    assert state.density.sum((0, 1)) * math.prod(gas.spacing) == pytest.approx([0.6, 0.4])
    x, y = gas.nodes
    moved = gas.ground_state(potential=np.stack([(x - 1)**2 + y**2, x**2 + (y + 1)**2], axis=-1))
    assert np.array([part.center for part in moved.components]) == pytest.approx(
        np.array([[1, 0], [0, -1]]), abs=1e-7)
    square, upper = (gas.observe(state, contact=beta) for beta in ([[3, 1], [1, 2]], (3, 1, 2)))
    n = state.density.reshape(-1, 2)
    exact = np.sum(n @ np.array([[3, 1], [1, 2]]) * n) / 2 * math.prod(gas.spacing)
    assert square.contact == upper.contact == pytest.approx(exact)
    assert gas.evolve(state, 0.02).components[1].mass == pytest.approx(0.4)


def test_loss_and_noise(freespace):
    ring = freespace.Schrodinger(16, 1, trap=0, boundary="periodic", loss=3, **FAST)
    psi = np.full(16, 0.5**0.5)
    run = ring.evolve(psi, 1, dt=0.002)
    assert run.mass == pytest.approx((1 + 1.5 * run.time)**-0.5, abs=1e-6)
    assert ring.evolve(run.state, 0.01).mass[0] == pytest.approx(run.mass[-1])
    first, again, other = (ring.evolve(psi, 0.002, noise=1e-6, seed=seed).psi for seed in (1, 1, 2))
    assert (first == again).all() and 1e-7 < abs(first - other).max() < 1e-5


def fails_late(time):
    return 10 if time < 0.05 else 1 / 0


@pytest.mark.parametrize("attempt, kind, words", [
    (lambda gas, _: gas.replace(contakt=1), TypeError, "'contakt'; did you mean 'contact'"),
    (lambda gas, _: gas.replace(**{"nonlocal": 1}), TypeError, "use long_range"),
    (lambda gas, _: gas.replace(trap=(1, 2)), ValueError, r"trap has the shape \(2,\)"),
    (lambda gas, _: gas.replace(contact=math.nan), ValueError, "contact must be finite"),
    (lambda gas, _: gas.replace(potential=lambda x: x**2), ValueError, "function of time"),
    (lambda gas, _: gas.replace(absorber=lambda t: 1), TypeError, "absorber takes real numbers"),
    (lambda gas, _: type(gas)((10**5,) * 3, 1), ValueError, "memory"),
    (lambda gas, _: gas.ground_state(np.ones(5)), ValueError, r"shape \(5,\)"),
    (lambda gas, _: gas.ground_state(np.full(64, math.nan)), ValueError, "NaN"),
    (lambda gas, _: gas.ground_state(max_it=1), RuntimeError, "DIVERGED_ITS.*max_it"),
    (lambda gas, _: gas.ground_state(contact=-1e3), RuntimeError, "collapsed"),
    (lambda gas, state: gas.evolve(state, 1, contact=fails_late), ZeroDivisionError, "zero"),
    (lambda gas, state: gas.evolve(state, 1, callback=lambda _: [][0]), IndexError, "range"),
    (lambda gas, state: gas.evolve(state, 1, ts_tipe="rk"), TypeError, "ts_tipe"),
    (lambda gas, state: gas.evolve(state, -1), ValueError, "time"),
    (lambda gas, state: gas.modes(state, 1, eps_toll=1e-3), TypeError, "eps_toll"),
    (lambda gas, state: type(gas)(64, 9).evolve(state, 1), ValueError, "another half_width")])
def test_mistakes(gas, ground, capfd, attempt, kind, words):
    with pytest.raises(kind, match=words):
        attempt(gas, ground)
    assert gas.ground_state().energy == pytest.approx(ground.energy, abs=1e-12)
    assert capfd.readouterr() == ("", "")


def test_warnings_and_progress(freespace, gas, ground, capfd):
    with pytest.warns(freespace.FreeSpaceWarning, match="box"):
        assert gas.ground_state(trap=0.1).warnings
    with pytest.warns(freespace.FreeSpaceWarning, match="normalised"):
        assert gas.evolve(2 * ground.psi, 0.1).mass == pytest.approx(1)
    with pytest.warns(freespace.FreeSpaceWarning, match="'ts_type' had no effect"):
        gas.ground_state(ts_type="rk")
    assert capfd.readouterr() == ("", "")
    gas.evolve(ground, 0.1, progress=True)
    assert "evolution [" in capfd.readouterr().err


@pytest.mark.parametrize("ratio", [0, 0.4, 1, 1.5, 30])
def test_q5(freespace, ratio):
    from freespace._nls_dipolar import lhy_factor
    start = math.sqrt(max(0, (ratio - 1) / (3 * ratio))) if ratio else 0
    exact = integrate.quad(lambda u: max(1 - ratio + 3 * ratio * u**2, 0)**2.5, start, 1,
                           epsabs=0, epsrel=1e-13)[0]
    assert lhy_factor(2, 2 * ratio) == pytest.approx(2**2.5 * exact, rel=1e-12)


def test_laboratory_units(freespace):
    """The same gas in the units of its trap, with the manual's couplings."""
    grid, half_width, atoms = (20, 20, 24), np.array([4.2, 4.2, 6]), 1000
    lab = freespace.DipolarGas("164Dy", atoms=atoms, scattering_length=120, trap=(100, 100, 60),
                               grid=grid, half_width=half_width, dipolar_length=180, **FAST)
    assert lab.replace(dipolar_length=None).dipolar_length == pytest.approx(130.8, abs=0.05)
    omega = 2 * math.pi * 100
    length = math.sqrt(constants.hbar / (163.929182 * constants.atomic_mass * omega))
    a = 120 * constants.value("Bohr radius") / length
    plain = freespace.Schrodinger(
        grid, half_width * 1e-6 / length, trap=(1, 1, 0.6), kernel="dipolar",
        contact=4 * math.pi * atoms * a, long_range=6 * math.pi * atoms * a,
        lhy=128 * math.sqrt(math.pi) / 3 * atoms**1.5 * a**2.5 * 4.623790352,
        loss=1e-40 * atoms**2 / length**6 / omega, **FAST)
    with pytest.warns(freespace.FreeSpaceWarning):  # the grid is coarse
        states = lab.ground_state(), plain.ground_state()
        runs = (lab.evolve(states[0], 0.2, dt=0.02, loss=1e-7, trap=lambda t: 100 + 50 * t),
                plain.evolve(states[1], 0.2e-3 * omega, dt=0.02e-3 * omega,
                             trap=lambda t: 1 + 0.5e3 * t / omega))
    for found, expected in (states, runs):
        assert found.energy == pytest.approx(100 * expected.energy, rel=1e-7)
        assert found.rms == pytest.approx(expected.rms * length / 1e-6, rel=1e-6)
        assert found.mass == pytest.approx(expected.mass, rel=1e-9)
    assert runs[0].mass[-1] < 0.9999 and " Hz" in repr(states[0])
    assert states[0].density.sum() * math.prod(lab.spacing) == pytest.approx(atoms)


def test_the_critical_atom_number_of_a_droplet(freespace):
    """Other codes give 1983 atoms, with the series for Q₅; tests/bench/package.py bisects."""
    gas = freespace.DipolarGas("164Dy", atoms=2100, scattering_length=80.56, trap=0, lhy="series",
                               grid=(40, 40, 32), half_width=(3.8, 3.8, 11), rtol=1e-4, **FAST)
    with pytest.warns(freespace.FreeSpaceWarning):  # the grid is as coarse as 2% allows
        droplet = gas.ground_state(gas.ground_state(), atoms=1.02 * 1983)
    assert droplet.rms[0] < 0.4
    with pytest.raises(freespace.ConvergenceError, match="UNBOUND"):
        gas.ground_state(droplet, atoms=0.98 * 1983)


def test_a_confined_gas_has_the_energy_of_its_3d_product(freespace):
    common = {"atoms": 500, "scattering_length": 100, "trap": 0, "dipole": (1, 0, 2), **FAST}
    full = freespace.DipolarGas("166Er", grid=(32, 32, 32), half_width=(6, 3, 2.4), **common)
    x, y, z = full.nodes
    psi = [np.exp(-(s / width)**2 / 2) / (np.pi * width**2)**0.25
           for s, width in ((x, 1), (y, 0.5), (z, 0.4))]
    exact = full.observe(math.prod(psi))
    for dim, widths in ((2, 0.4), (1, (0.5, 0.4))):
        thin = freespace.DipolarGas("166Er", grid=(32,) * dim, half_width=(6, 3)[:dim],
                                    confinement=widths, **common)
        found = thin.observe(math.prod(psi[:dim]).reshape(thin.grid))
        for part in ("contact", "long_range", "lhy"):
            assert found[part] == pytest.approx(exact[part], rel=1e-8)


def test_kohns_mode_in_hertz(freespace):
    tube = freespace.DipolarGas("52Cr", atoms=100, scattering_length=100, trap=40, grid=64,
                                half_width=20, confinement=0.5, **FAST)
    assert tube.modes(tube.ground_state(), 1).frequencies == pytest.approx([40])
    for mistake, words in (({"contact": 1}, "no keyword 'contact'"), ({"atoms": None}, "atoms"),
                           ({"confinement": None}, "confinement"), ({"loss": 1e-41}, "µm⁶/ms"),
                           ({"dipolar_lenght": 1}, "did you mean 'dipolar_length'")):
        with pytest.raises((TypeError, ValueError), match=words):
            tube.replace(**mistake)
