"""freespace-nls reads, writes and refuses files as freespace-potential does."""
import os
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import HAVE_SLEPC, run
from potential import (ATOMS, ORIGIN, cube_text, error, gaussian, load_cube, needs_hdf5, offsets,
                       refuse)

pytestmark = pytest.mark.skipif(not HAVE_SLEPC, reason="needs SLEPc")

NLS = "bin/freespace-nls"
SHAPE, SPACING = (10, 12, 14), (1.0, 0.75, 0.5)
GRID = "-grid 10,12,14 -half_width 5,4.5,3.5 -mat_freespace_planner estimate "
STAY = "-evolve -ts_dt 0.01 -ts_max_steps 0 "


def wave():
    psi = gaussian(SHAPE, SPACING, (0.5, 0, -0.25)) * np.exp(0.7j * offsets(SHAPE, SPACING)[1])
    return psi / (np.vdot(psi, psi).real * np.prod(SPACING)) ** 0.5


@pytest.mark.parametrize("name", ["psi.cube", "psi.bin", pytest.param("psi.h5", marks=needs_hdf5)])
def test_wave_function_survives_a_round_trip(name):
    np.save("psi.npy", np.asfortranarray(wave().astype(">c16")))
    run(NLS, *(GRID + STAY).split(), "-initial", "psi.npy", "-output", name, ranks=3)
    run(NLS, *STAY.split(), "-initial", name, "-output", "back.npy")
    assert error(np.load("back.npy"), wave()) < 1e-15


@needs_hdf5
def test_choice_of_field_and_atoms_that_carry_over():
    psi = wave().real
    Path("psi.cube").write_text(cube_text(np.stack([psi**2, psi], axis=-1), SPACING, form=" %.16E"))
    with h5py.File("v.h5", "w") as file:
        file["bad"], file["good"] = np.full(SHAPE[::-1], np.nan), np.zeros(SHAPE[::-1])
    options = GRID + STAY + "-initial psi.cube -potential v.h5 -output out.cube "
    refuse(options, "-potential_dataset", program=NLS)
    run(NLS, *options.split(), "-potential_dataset", "good", "-initial_component", 1)
    header, values = load_cube("out.cube")
    assert header[0] == [2, *ORIGIN, 2] and header[4:] == ATOMS
    assert error(values[..., 0] / values[..., 0].max(), psi / psi.max()) < 1e-14


@pytest.mark.parametrize("options, words", [
    ("-initial nan.npy", "holds NaN"),
    ("-potential cut.npy", "truncated"),
    ("-potential psi.npy", "is complex"),
    ("-initial psi.npy -grid 14,12,10", "10 x 12 x 14"),
    ("-nls_contct 3", "did you mean -nls_contact?"),
    ("-max_it 3", "did you mean -nls_max_it?"),
    ("-evolve -ts_dtt 0.1 -ts_max_time 1", "did you mean -ts_dt?"),
    ("-json absent/report.json", "Cannot write"),
    ("-grid 9000,9000,9000", "GiB of memory"),
])
def test_mistake(options, words):
    np.save("psi.npy", wave())
    np.save("nan.npy", wave() * np.nan)
    Path("cut.npy").write_bytes(Path("psi.npy").read_bytes()[:-16])
    Path("out.npy").write_text("old")
    refuse(GRID + "-output out.npy " + options, words, program=NLS)
    assert len(os.listdir()) == 4 and Path("out.npy").read_text() == "old"
