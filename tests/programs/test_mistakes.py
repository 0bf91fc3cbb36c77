"""A user's mistake gets a line or two, and costs no file."""
import io
import json
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, ENVIRONMENT, launcher, run
from potential import COMPLEX, PROGRAM, SANITIZED, cube_text, needs_hdf5, refuse, solve

RHO = np.random.default_rng(7).standard_normal((6, 5, 4))
GOOD = "-density rho.npy -spacing 0.5 "


@pytest.fixture(autouse=True)
def density(scratch_directory):
    np.save("rho.npy", RHO)


def npy_bytes(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npy_header(shape):
    stream = io.BytesIO()
    header = dict(descr="<f8", fortran_order=False, shape=shape)
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


def spoilt(value):
    array = RHO.astype(type(value))
    array[5, 1, 2] = value
    return npy_bytes(array)


def limit(kind, size):
    return dict(preexec_fn=lambda: resource.setrlimit(kind, (size, size)))


# AddressSanitizer reserves terabytes of addresses.
CAP = {} if SANITIZED else limit(resource.RLIMIT_AS, 2 * 10**9)

BAD_FILES = {
    "empty": b"",
    "inside its header": npy_bytes(RHO)[:40],
    "truncated": npy_bytes(RHO)[:-1],
    "claims 100000 x 100000 x 100000": npy_header((10**5,) * 3) + bytes(64),
    "too large": npy_header((2**64 + 2,)) + bytes(16),
    "one array a file": 2 * npy_bytes(RHO),
    "[5, 1, 2] holds NaN": spoilt(np.nan),
    "[5, 1, 2] holds infinity": spoilt(-np.inf),
    "[5, 1, 2] is complex": spoilt(1j),
    "dtype is '|O'": npy_bytes(np.array([None, 1])),
    "structured": npy_bytes(np.zeros(4, "f8,i4")),
    "5 indices": npy_bytes(np.zeros((2,) * 5)),
    "use a 2D grid": npy_bytes(np.ones((8, 8, 1))),
    "overflows": npy_bytes(np.full((4, 4), 1e308)),
    "no .npy file": b"0.1 0.2 0.3\n",
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_bad_file(cause):
    Path("rho.npy").write_bytes(BAD_FILES[cause])
    Path("phi.npy").write_text("old")
    refuse(GOOD + "-output phi.npy -mat_freespace_check 0", cause, **CAP)
    assert sorted(os.listdir()) == ["phi.npy", "rho.npy"] and Path("phi.npy").read_text() == "old"


@pytest.mark.skipif(SANITIZED, reason="needs a cap on memory")
@pytest.mark.parametrize("side", [400, 1000])
def test_file_larger_than_memory(side):
    with open("rho.npy", "wb") as file:
        file.truncate(file.write(npy_header((side,) * 3)) + 8 * side**3)
    refuse(GOOD, f"{side} x {side} x {side}", "GiB of memory", **CAP)


@pytest.mark.parametrize("options, words", [
    ("", "-density is needed"),
    ("-density rho.npy", "holds no spacing"),
    ("-density rho.npy -spcing 0.5", "did you mean -spacing?"),
    ("-density rho.npy -spacing 0.5 0.5 0.25", "'0.5' follows no option"),
    ("-density rho.npy -spacing 0.5,0.25", "the grid is 3D"),
    ("-density rho.npy -spacing -1", "must be positive"),
    ("-density rho.npy -spacing 0,5", "decimal point"),
    ("-density rho.npy -spacing 1e-200", "another unit of length"),
    ("-density rho.npy -spacing nan", "-spacing takes finite numbers"),
    ("-density rho.txt -spacing 1", "one of .npy .cube"),
    (GOOD + "-output", "-output needs a value"),
    (GOOD + "-ouptut phi.npy", "did you mean -output?"),
    (GOOD + "-kernel yukawa", "did you mean -mat_freespace_kernel?"),
    (GOOD + "-mat_fresspace_kernal yukawa", "did you mean -mat_freespace_kernel?"),
    (GOOD + "-verbose", "Unknown option -verbose"),
    (GOOD + "-mat_freespace_kernel newton", "newton"),
    (GOOD + "-mat_freespace_screening much", "-mat_freespace_screening much"),
    (GOOD + "-options_file absent", "absent"),
    (GOOD + "-output ./rho.npy", "the same file"),
    (GOOD + "-output a.npy -gradient ./a.npy", "the same file"),
])
def test_bad_options(options, words):
    refuse(options, words)


@pytest.mark.parametrize("option", ["-output", "-gradient", "-json"])
def test_unwritable_output_is_found_before_the_density_is_read(option):
    Path("rho.npy").write_bytes(spoilt(np.nan))
    refuse(GOOD + option + " absent/out.npy", "Cannot write absent/out.npy", "No such file")


@pytest.mark.quick
def test_every_rank_fails_and_one_speaks():
    Path("rho.npy").write_bytes(spoilt(np.nan))
    done = subprocess.run([*launcher(3), "sh", "-c", f'"$0" {GOOD}; echo $?', BUILD / PROGRAM],
                          capture_output=True, text=True, timeout=60, stdin=subprocess.DEVNULL,
                          env={**ENVIRONMENT, **os.environ})
    assert done.stdout.split() == ["1"] * 3
    assert len(done.stderr.splitlines()) == 1 and "holds NaN" in done.stderr


def test_too_many_ranks():
    np.save("rho.npy", np.ones((2, 2)))
    refuse(GOOD, "use fewer ranks", ranks=3)


def test_unused_option_is_reported_as_text():
    result = solve("rho.npy", '-ksp_"\\\t\udcff_é', "-log_view", ":/dev/null", spacing=0.5)
    assert result.warnings[0].endswith(' -ksp_"\\\t\ufffd_é')


@pytest.mark.parametrize("name, node_bytes", [
    ("phi.npy", 8), ("phi.cube", 24), ("phi.bin", 8), pytest.param("phi.h5", 8, marks=needs_hdf5),
    pytest.param("phi.vts", 32, marks=pytest.mark.skipif(COMPLEX, reason="no VTK"))])
def test_write_that_fails_leaves_the_old_file(name, node_bytes):
    """The limit admits the values, so the check before the computation passes, but no more."""
    np.save("rho.npy", np.ones((64, 64, 64)))
    Path(name).write_text("old")
    done = run(PROGRAM, *GOOD.split(), "-output", name, "-mat_freespace_check", "0",
               "-mat_freespace_planner", "estimate", check=False,
               **limit(resource.RLIMIT_FSIZE, node_bytes * 64**3 + 1))
    assert done.returncode == 1 and f"Cannot write {name}: " in done.stderr
    assert "PETSC ERROR" not in done.stderr
    assert sorted(os.listdir()) == [name, "rho.npy"] and Path(name).read_text() == "old"


def test_interrupted_write_leaves_the_old_file():
    np.save("rho.npy", np.ones((100, 100, 100)))
    Path("phi.cube").write_text("old")
    command = [BUILD / PROGRAM, *GOOD.split(), "-output", "phi.cube", "-mat_freespace_check", "0",
               "-mat_freespace_planner", "estimate"]

    def is_writing():
        try:
            return any(path.stat().st_size for path in Path().glob(".freespace-*"))
        except FileNotFoundError:
            return False

    with subprocess.Popen(command, env={**ENVIRONMENT, **os.environ}) as process:
        while process.poll() is None and not is_writing():
            time.sleep(0.002)
        process.terminate()
    assert sorted(os.listdir()) == ["phi.cube", "rho.npy"]
    # On a busy machine the signal may come after the rename.
    text = Path("phi.cube").read_text()
    assert (text, process.returncode) == ("old", -signal.SIGTERM) or len(text) > 24 * 100**3


def test_links_are_followed_and_permissions_kept():
    os.mkdir("store")
    Path("store/old").write_text("old")
    os.chmod("store/old", 0o640)
    os.symlink("store/old", "phi.npy")
    os.symlink("store/new", "g.npy")
    assert solve("rho.npy", "-gradient", "g.npy", spacing=0.5).phi.shape == RHO.shape
    assert os.path.islink("phi.npy") and os.stat("store/old").st_mode & 0o777 == 0o640
    assert sorted(os.listdir("store")) == ["new", "old"]


def test_pipes_are_written_directly():
    os.mkfifo("phi.npy")
    pipe = os.open("phi.npy", os.O_RDONLY | os.O_NONBLOCK)
    Path("rho.cube").write_text(cube_text(RHO, 0.5))
    done = run(PROGRAM, "-density", "rho.cube", "-output", "phi.npy", "-json", "/dev/stdout")
    with open(pipe, "rb") as stream:
        phi = np.load(io.BytesIO(stream.read()))
    assert json.loads(done.stdout)["energy"] == pytest.approx(np.vdot(RHO, phi) / 16, rel=1e-4)
    assert Path("phi.npy").is_fifo()
