"""potential() and Operator: values, layouts and mistakes."""
import math
import pickle
import threading
import tracemalloc

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import erf, erfc

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FAST = {"planner": "estimate"}
SHAPE, SPACING = (48, 45, 50), (0.27, 0.28, 0.26)


def gaussian():
    """exp(−r²) off the box's centre, its Poisson potential, and that potential's gradient."""
    axes = [(np.arange(n) - n / 2 + shift) * h
            for n, h, shift in zip(SHAPE, SPACING, (0.3, 0.7, 1.1))]
    x = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    r = np.linalg.norm(x, axis=-1)
    phi = math.sqrt(math.pi) * erf(r) / (4 * r)
    return np.exp(-r**2), phi, ((np.exp(-r**2) / 2 - phi) / r**2)[..., None] * x


def error(result, exact):
    assert result.shape == exact.shape
    return abs(result - exact).max() / abs(exact).max()


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def misaligned(array):
    """A contiguous copy that starts 8 bytes into a block."""
    result = np.empty(array.size + 1)[1:].reshape(array.shape)
    result[...] = array
    result.flags.writeable = False
    return result


def test_every_layout_reaches_round_off(freespace):
    rho, phi, gradient = gaussian()
    operator = freespace.Operator(SHAPE, SPACING, **FAST)
    layouts = [np.asfortranarray(rho), rho, np.repeat(rho, 2, axis=1)[:, ::2], misaligned(rho),
               rho[::-1].copy()[::-1], rho.transpose(1, 0, 2).copy().transpose(1, 0, 2),
               rho.astype(">f8"), rho.astype(np.longdouble)]
    for layout in layouts:
        found, slope = operator(layout, gradient=True)
        assert found.dtype == np.float64
        assert error(found, phi) < 1e-13 and error(slope, gradient) < 1e-12
    assert error(freespace.potential(rho, SPACING), phi) < 1e-13
    assert error(operator(rho.astype(np.float32)), phi) < 1e-7
    for order in "CF":
        found, slope = operator(np.array((2 - 3j) * rho, order=order), gradient=True)
        assert error(found, (2 - 3j) * phi) < 1e-13 and error(slope, (2 - 3j) * gradient) < 1e-12


@pytest.mark.parametrize("order", "CF")
def test_contiguous_arrays_are_not_copied(freespace, order):
    rho = np.array(gaussian()[0], order=order)
    operator = freespace.Operator(SHAPE, SPACING, **FAST)
    tracemalloc.start()
    phi = operator(rho)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert phi.flags[order] and peak < 1.1 * rho.nbytes


@pytest.mark.parametrize("order", "CF")
def test_dipoles_keep_their_direction(freespace, order):
    """The dipolar potential of exp(−r²) is −ρ − 3 ∂n ∂m of its Poisson potential."""
    rho, phi, gradient = gaussian()
    n, m = np.array([1, 2, 2]) / 3, np.array([0.6, 0, -0.8])
    size = np.linalg.norm(gradient, axis=-1)
    unit, r = gradient / size[..., None], np.sqrt(-np.log(rho))
    along = (unit @ n) * (unit @ m)
    exact = -(n @ m) * rho - 3 * (-rho * along - size / r * (n @ m - 3 * along))
    found = freespace.potential(np.array(rho, order=order), SPACING, kernel="dipolar",
                                dipole=3 * n, dipole2="0.6,0,-0.8", **FAST)
    assert error(found, exact) < 1e-12


@pytest.mark.parametrize("shape, options", [
    ((6, 9, 8), {"boundary": ("periodic", "free", "free")}),
    ((6, 9, 8), {"boundary": "periodic,periodic,free", "basis": "cell"}),
    ((12, 9), {"boundary": ["free", "periodic"], "kernel": "yukawa", "screening": 0.5}),
    ((12, 9), {"kernel": "dipolar", "confinement": 0.6, "dipole": (1, 2, 3)}),
    ((12,), {"kernel": "dipolar", "confinement": (0.4, 0.7), "dipole": (1, 2, 3)}),
    ((64, 56), {"method": "sp", "center": (0.5, -0.25), "expansion": (2, 3)})])
def test_options_follow_the_axes_in_both_orders(freespace, shape, options):
    """The C library sees a Fortran-ordered array, and its options, as they are given."""
    rho, spacing = noise(*shape), (0.5, 0.6, 0.4)[:len(shape)]
    operator = freespace.Operator(shape, spacing, **options, **FAST)
    for found, expected in zip(operator(rho, gradient=True),
                               operator(np.asfortranarray(rho), gradient=True)):
        assert error(found, expected) < 1e-11


@pytest.mark.parametrize("order", "CF")
def test_a_wire_along_z(freespace, order):
    """The value is the sum over the wire's Fourier modes, each by quadrature."""
    x, y, z = freespace.nodes((44, 48, 20), (8.8, 9, 4))
    rho = sum(np.exp(-(x**2 + y**2 + (z + shift)**2) / 2) for shift in (-8, 0, 8))
    phi = freespace.potential(np.array(rho, order=order), (0.4, 0.375, 0.4),
                              boundary=("free", "free", "periodic"), **FAST)
    assert phi[22, 24, 10] == pytest.approx(0.3121269776391, abs=1e-12)


def test_stacks(freespace):
    rho, spacing = noise(7, 3, 10), (0.5, 0.8)
    operator = freespace.Operator((7, 10), spacing, **FAST)
    slices = [operator(rho[:, j], gradient=True) for j in range(3)]
    phi, gradient = (np.stack(parts, axis=1) for parts in zip(*slices))
    found = freespace.potential(rho, spacing, axes=(0, -1), gradient=True, check=False, **FAST)
    assert error(found[0], phi) < 1e-13 and error(found[1], gradient) < 1e-13
    assert error(operator(rho.transpose(1, 0, 2)), phi.transpose(1, 0, 2)) < 1e-13
    assert error(operator(rho.T.copy(), axes=(2, 0)), phi.T) < 1e-13
    assert operator(np.empty((0, 7, 10))).shape == (0, 7, 10)


@pytest.mark.parametrize("kernel", [{"symbol": lambda k: 1 / (k**2 + 0.25)},
                                    {"kernel": lambda r: math.exp(-0.5 * r)}])
def test_kernels_as_callables(freespace, kernel):
    x, = freespace.nodes(64, 8)
    exact = math.sqrt(math.pi) / 2 * math.exp(1 / 16) * sum(
        np.exp(-side * x / 2) * erfc(0.25 - side * x) for side in (1, -1))
    assert error(freespace.potential(np.exp(-x**2), 0.25, **kernel), exact) < 1e-12


def test_it_is_a_linear_operator(freespace):
    operator = freespace.Operator((6, 8), (0.5, 0.7), kernel="yukawa", screening=1, **FAST)
    rho = noise(6, 8)
    assert isinstance(operator, LinearOperator) and operator.shape == (48, 48)
    phi = operator(rho).ravel()
    for twin in (operator, operator.T, operator.H, pickle.loads(pickle.dumps(operator))):
        assert error(twin @ rho.ravel(), phi) < 1e-14
    assert error(operator.rmatvec(rho.ravel()), phi) < 1e-14
    assert error((operator @ np.eye(48)) @ rho.ravel(), phi) < 1e-13
    solution, status = cg(operator, phi, atol=0)
    assert status == 0 and error(solution, rho.ravel()) < 1e-3
    assert repr(operator).startswith("Operator((6, 8), (0.5, 0.7), kernel='yukawa'")
    with pytest.raises(NotImplementedError, match="not symmetric"):
        freespace.Operator(64, 0.25, method="sp").rmatvec(np.ones(64))


def divide_by_zero(_):
    return 1 / 0


@pytest.mark.parametrize("arguments, kind, words", [
    ({"kernal": "yukawa"}, TypeError, "'kernal'; did you mean 'kernel'"),
    ({"Kernel": "yukawa"}, TypeError, "did you mean 'kernel'"),
    ({"kernel": "yukava"}, ValueError, "yukava"),
    ({"kernel": "yukawa -mat_freespace_screening 2"}, ValueError, "kernel"),
    ({"kernel": "yukawa", "screening": -1}, ValueError, "screening"),
    ({"kernel": "yukawa", "screening": math.nan}, ValueError, "screening must be finite"),
    ({"kernel": "yukawa", "screening": True}, TypeError, "screening takes real numbers"),
    ({"kernel": "yukawa", "screening": (1, 2)}, ValueError, "screening cannot be 1,2"),
    ({"kernel": "dipolar", "dipole": (0, 1)}, ValueError, "^dipole needs three"),
    ({"symbol": divide_by_zero}, ZeroDivisionError, "division by zero"),
    ({"symbol": lambda k: None}, TypeError, "must return a real number"),
    ({"symbol": lambda k: math.nan}, ValueError, "symbol"),
    ({"symbol": abs, "kernel": "poisson"}, ValueError, "leave out kernel"),
    ({"spacing": (1, 2, 3)}, ValueError, "spacing has 3 values"),
    ({"spacing": (1, 0)}, ValueError, "spacing must be positive"),
    ({"spacing": (1e-50, 1)}, ValueError, "spacing along x"),
    ({"rho": np.zeros((4, 1))}, ValueError, "y axis"),
    ({"rho": np.zeros((4,) * 4)}, ValueError, "1 to 3 axes"),
    ({"rho": [["a", "b"]] * 2}, TypeError, "numbers"),
    ({"rho": np.ma.masked_equal(np.eye(4), 1)}, ValueError, "masked"),
    ({"axes": (0, -2)}, ValueError, "different axes")])
def test_mistakes(freespace, capfd, arguments, kind, words):
    with pytest.raises(kind, match=words):
        freespace.potential(**{"rho": np.zeros((8, 6)), "spacing": 1, **arguments})
    x, = freespace.nodes(64, 8)
    assert freespace.potential(np.exp(-x**2), 0.25)[32] == pytest.approx(-0.5, abs=1e-14)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("shape, options", [
    ((9, 8, 7), {}), ((9, 8), {"boundary": "periodic"}), ((9,), {"basis": "cell"}),
    ((9, 8, 7), {"check": True}), ((400, 400), {}), ((64, 64), {"method": "fs"})])
def test_bad_densities(freespace, shape, options):
    operator = freespace.Operator(shape, 1, **options, **FAST)
    for node, value, word in ((0, np.nan, "NaN"), (-1, np.inf, "infinity"), (5, np.nan, "NaN")):
        rho = np.zeros(shape)
        rho[(node,) * len(shape)] = value
        with pytest.raises(ValueError, match=rf"{word} at \[{node % shape[0]}"):
            operator(rho)
    with pytest.raises(ValueError, match=r"shape \(3,\), but the grid's is"):
        operator(np.zeros(3))
    assert not operator(np.zeros(shape)).any()


@pytest.mark.parametrize("order", "CF")
def test_warnings_name_the_users_axis(freespace, capfd, order):
    x, y, z = freespace.nodes((24, 24, 24), 6)
    rho = np.array(np.exp(-(x - 4)**2 - y**2 - z**2), order=order)
    with pytest.warns(freespace.FreeSpaceWarning) as caught:
        freespace.potential(rho, 0.5, **FAST)
    assert "across x" in str(caught[0].message) and caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


def test_threads(freespace):
    rho, results = noise(16, 12), []
    exact = freespace.Operator(rho.shape, 1, **FAST)(rho)

    def work():
        results.extend(freespace.Operator(rho.shape, 1, threads=2, **FAST)(rho) for _ in range(5))

    threads = [threading.Thread(target=work) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(results) == 15 and max(error(result, exact) for result in results) < 1e-14


def test_a_profile_may_overflow_where_only_the_attempt_to_split_it_goes(freespace):
    def interrupted(r):
        if r > 700:
            raise KeyboardInterrupt
        return math.exp(-r)

    x = 0.1 * (np.arange(480) - 240)
    rho = np.exp(-x[:, None] ** 2 - x**2)
    found, expected = (freespace.Operator(rho.shape, 0.1, profile=profile)(rho) for profile in (
        lambda r: 1 / (1 + math.exp(r)), lambda r: math.exp(-r) / (1 + math.exp(-r))))
    assert abs(found - expected).max() < 1e-12 * expected.max()
    with pytest.raises(KeyboardInterrupt):
        freespace.Operator(rho.shape, 0.1, profile=interrupted)(rho)
