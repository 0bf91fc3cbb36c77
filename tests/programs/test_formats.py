"""Files that numpy and h5py write are read, and what is written they read. A random density with
unequal sizes stands for any: its potential changes with every misplaced value."""
import gzip
import re
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from potential import (ATOMS, COMPLEX, ORIGIN, cube_text, error, load_cube, needs_hdf5,
                       petsc_defines, refuse, solve)

SPACING = (0.25, 0.5, 0.375)
RHO = np.random.default_rng(6).integers(-100, 100, (6, 9, 7)).astype(float)
VEC_CLASS = 1211214


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("plain"))
        result = solve(RHO, "-gradient", "g.npy", spacing=SPACING)
        result.gradient = np.load("g.npy")
    assert result.mass == RHO.sum() * np.prod(SPACING)
    return result


@pytest.mark.parametrize("dtype, order, version", [
    (">f8", "F", 1), ("<f4", "C", 2), (">f2", "F", 3), ("g", "C", 1), ("i1", "F", 1),
    (">i2", "C", 2), ("<i4", "F", 3), (">i8", "C", 1), (">c8", "F", 1)])
def test_npy_types(plain, dtype, order, version):
    with open("in.NPY", "wb") as file:
        np.lib.format.write_array(file, RHO.astype(dtype, order=order), version=(version, 0))
    assert np.array_equal(solve("in.NPY", spacing=SPACING).phi, plain.phi)


@pytest.mark.parametrize("dtype, value", [("u1", 200), (">u2", 6e4), ("<u4", 4e9), ("<u8", 1e19),
                                          ("?", 1), ("<f2", 2.0**-20)])
def test_npy_values_at_the_ends_of_their_types(dtype, value):
    assert solve(np.array([0, value, 0, value], dtype), spacing=0.5).mass == value


def test_npy_component_in_fortran_order_on_three_ranks(plain):
    several = np.asfortranarray(np.stack([RHO * np.nan, RHO, -RHO], axis=-1))
    assert error(solve(several, "-component", 1, spacing=SPACING, ranks=3).phi, plain.phi) < 1e-14


@pytest.mark.quick
def test_cube_keeps_its_grid_and_atoms(plain):
    Path("in.Cub").write_text(cube_text(np.stack([-RHO, RHO], axis=-1), SPACING))
    refuse("-density in.Cub", "2 values a node", "-component")
    solve("in.Cub", "-component", 1, "-gradient", "g.cube", output="phi.CUBE", ranks=3)
    header, phi = load_cube("phi.CUBE")
    axes = [[n, *step] for n, step in zip(RHO.shape, np.diag(SPACING))]
    assert header == [[2, *ORIGIN], *axes, *ATOMS]
    assert error(phi, plain.phi) < 1e-14
    assert error(load_cube("g.cube")[1], plain.gradient) < 1e-14


def test_cube_in_angstrom(plain):
    bohr = 0.529177210903
    Path("in.cube").write_text(cube_text(RHO, SPACING, angstrom=True), encoding="utf-16")
    result = solve("in.cube")
    assert (result.mass, result.length_unit) == (plain.mass, "angstrom")
    assert result.warnings == plain.warnings

    result = solve("in.cube", "-hartree", output="phi.cube")
    assert "angstrom" in result.warnings[0]
    assert result.mass == pytest.approx(plain.mass / bohr**3, rel=1e-14)
    header, phi = load_cube("phi.cube")
    assert header[:2] == [[2, *ORIGIN], [-6, 0.25, 0, 0]] and header[4:] == ATOMS
    assert error(phi, 4 * np.pi * plain.phi / bohr**2) < 1e-13


def test_compressed_cube(plain):
    text = cube_text(RHO, SPACING).encode()
    Path("in.cube.GZ").write_bytes(gzip.compress(text[:999]) + gzip.compress(text[999:]))
    assert error(solve("in.cube.GZ", ranks=2).phi, plain.phi) < 1e-14
    refuse("-density in.cube.GZ -output phi.cube.gz", "for input only")


def test_cube_of_the_standard_width(plain):
    for scale in (1, 1e-120):
        solve(RHO * scale, "-cube_digits", 6, spacing=SPACING, output="phi.cube")
        lines = Path("phi.cube").read_text().splitlines()
        assert [len(line) for line in lines[2:]] == [41] * 4 + [78, 13] * 54
        values = [float(line[i:i + 13]) for line in lines[6:] for i in range(0, len(line), 13)]
        assert values == pytest.approx(scale * plain.phi.ravel(), rel=5e-6, abs=1e-99)


@pytest.mark.parametrize("order, memory", [("zyx", "C"), ("yzx", "F"), ("x,z,y", "C")])
def test_npy_with_another_order_of_axes(plain, order, memory):
    turned = RHO.transpose(["xyz".index(axis) for axis in order.replace(",", "")])
    result = solve(turned.copy(memory), "-axis_order", order, spacing=SPACING)
    assert np.array_equal(result.phi, plain.phi) and "own order" in result.warnings[0]


def load_hdf5(path, name):
    with h5py.File(path) as file:
        values, attributes = file[name][...], dict(file[name].attrs)
    return (values[..., 0] if attributes.get("complex") else values), attributes


@needs_hdf5
def test_hdf5_keeps_the_grid(plain):
    with h5py.File("in.h5", "w") as file:
        dataset = file.create_dataset("run/rho", data=RHO.T.astype("f4"), compression="gzip")
        dataset.attrs.update(spacing=SPACING, origin=ORIGIN, dimension=3)
    result = solve("in.h5", "-gradient", "g.hdf5", output="phi.H5", ranks=3)
    assert result.warnings == plain.warnings
    phi, attributes = load_hdf5("phi.H5", "potential")
    assert error(phi.T, plain.phi) < 1e-14
    assert (tuple(attributes["spacing"]), tuple(attributes["origin"])) == (SPACING, ORIGIN)
    assert (attributes["freespace_format"], attributes["dimension"]) == (1, 3)
    gradient = load_hdf5("g.hdf5", "gradient")[0]
    assert error(gradient.transpose(2, 1, 0, 3), plain.gradient) < 1e-14


@needs_hdf5
def test_hdf5_of_other_programs(plain):
    with h5py.File("in.h5", "w") as file:
        file["rho"], file["x"], file["label"] = RHO.T.astype(complex), np.arange(6), "text"
        file.create_dataset("unwritten", (8, 8, 8), "f8")
        file.create_dataset("vast", (10**5,) * 3, "f8", chunks=(4, 4, 4))[0, 0, 0] = 1
        file.create_dataset("later", data=RHO).attrs["freespace_format"] = 2
    result = solve("in.h5", "-dataset", "rho", spacing=SPACING)
    assert np.array_equal(result.phi, plain.phi) and "x last" in result.warnings[0]
    refuse("-density in.h5", "-dataset", "later, rho, unwritten")
    refuse("-density in.h5 -dataset unwritten", "stores no data")
    refuse("-density in.h5 -dataset vast", "GiB of memory")
    refuse("-density in.h5 -dataset later", "version is 2")
    Path("in.h5").write_bytes(Path("in.h5").read_bytes()[:3000])
    refuse("-density in.h5 -dataset rho", "truncated")


@needs_hdf5
def test_hdf5_with_x_first(plain):
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("rho", data=RHO).attrs["spacing"] = SPACING
    assert "-axis_order xyz" in solve("in.h5").warnings[0]
    result = solve("in.h5", "-axis_order", "xyz", ranks=2)
    assert error(result.phi, plain.phi) < 1e-14 and len(result.warnings) == len(plain.warnings)
    refuse("-density in.h5 -axis_order xyx", "letters xyz")


@needs_hdf5
def test_hdf5_whose_data_lie_in_other_files(plain):
    Path("run").mkdir()
    layout = h5py.VirtualLayout(RHO.T.shape, "f8")
    for name, part in (("a.h5", np.s_[:3]), ("b.h5", np.s_[3:])):
        with h5py.File(f"run/{name}", "w") as file:
            file["part"] = RHO.T[part]
        layout[part] = h5py.VirtualSource(name, "part", RHO.T[part].shape)
    with h5py.File("run/virtual.h5", "w") as file:
        file.create_group("fields").create_virtual_dataset("rho", layout)
    for name, target in (("link.h5", "fields/rho"), ("group.h5", "fields")):
        with h5py.File(name, "w") as file:
            file["link"] = h5py.ExternalLink("run/virtual.h5", target)
    for name in ("run/virtual.h5", "link.h5", "group.h5"):
        assert np.array_equal(solve(name, spacing=SPACING).phi, plain.phi)
    Path("run/b.h5").unlink()
    refuse("-density link.h5 -spacing 1", "missing", "b.h5")
    Path("run/virtual.h5").unlink()
    refuse("-density link.h5 -spacing 1", "link to fields/rho in the file run/virtual.h5")


@needs_hdf5
def test_matlab(plain):
    """As `save -v7.3` lays a file out: a text header, reversed indices, and at least two."""
    several = np.stack([-RHO, RHO], axis=-1)
    pairs = np.rec.fromarrays([several.T, 0 * several.T], names="real,imag")

    def save(**arrays):
        with h5py.File("in.mat", "w", userblock_size=512) as file:
            for name, data in {**arrays, "h": [[0.5]], "#refs#/a": [[1.0, 2.0]]}.items():
                file.create_dataset(name, data=data).attrs["MATLAB_class"] = np.bytes_("double")
        with open("in.mat", "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")

    save(rho=RHO.T)
    result = solve("in.mat", spacing=SPACING)
    assert np.array_equal(result.phi, plain.phi) and result.warnings == plain.warnings
    save(rho=pairs, line=[[1.0, 2.0, 4.0]])
    result = solve("in.mat", "-dataset", "rho", "-component", 1, spacing=SPACING)
    assert np.array_equal(result.phi, plain.phi)
    assert solve("in.mat", "-dataset", "line", spacing=0.5).mass == 3.5
    Path("in.mat").write_bytes(b"MATLAB 5.0 MAT-file".ljust(200))
    refuse("-density in.mat", "-v7.3")


def vec_bytes(values, index, scalar):
    return struct.pack(f">2{index}", VEC_CLASS, len(values)) + np.array(values, scalar).tobytes()


@pytest.mark.parametrize("index, scalar", [("i", ">f8"), ("q", ">c16")])
def test_binary_of_any_petsc_build(plain, index, scalar):
    field = vec_bytes(RHO.T.ravel(), index, scalar)
    grid = [0x46524545, 1, 3, *RHO.shape, 1, 0, *SPACING, *ORIGIN]
    Path("in.bin").write_bytes(field + vec_bytes(grid, index, scalar))
    assert np.array_equal(solve("in.bin").phi, plain.phi)


def test_binary_output_on_a_grid_of_ranks(plain):
    solve(RHO, "-da_processors_x", 2, "-gradient", "g.bin", spacing=SPACING, output="phi.bin",
          ranks=4)
    assert "M 6 N 9 P 7" in solve(RHO, "-dm_view", spacing=SPACING).done.stdout
    for name, expected in (("phi.bin", plain.phi[..., None]), ("g.bin", plain.gradient)):
        values = np.fromfile(name, ">c16" if COMPLEX else ">f8", expected.size,
                             offset=16 if petsc_defines("USE_64BIT_INDICES") else 8)
        assert error(values, expected.transpose(2, 1, 0, 3).ravel()) < 1e-14


def test_bare_binary_needs_its_grid(plain):
    Path("in.dat").write_bytes(vec_bytes(RHO.T.ravel(), "i", ">f8"))
    assert np.array_equal(solve("in.dat", "-grid", "6,9,7", spacing=SPACING).phi, plain.phi)
    refuse("-density in.dat -spacing 1", "378 values", "-grid")
    refuse("-density in.dat -spacing 1 -grid 6,9,8", "do not fit")
    Path("in.dat").write_bytes(Path("in.dat").read_bytes()[:-8])
    refuse("-density in.dat -spacing 1 -grid 6,9,7", "truncated")


def load_vtk(path, name):
    """Joins the pieces of one appended array, indexed [x, y, z, component]."""
    head, data = Path(path).read_bytes().split(b'encoding="raw">\n_', 1)
    prefix = 8 if b'header_type="UInt64"' in head else 4
    whole = None
    for piece in head.decode().split("<Piece")[1:]:
        extent = np.array(re.search(r'Extent="([^"]*)"', piece)[1].split(), int).reshape(3, 2)
        count, offset = map(int, re.search(
            rf'Name="{name}" NumberOfComponents="(\d+)".*?offset="(\d+)"', piece).groups())
        shape = [*(extent[::-1, 1] - extent[::-1, 0] + 1), count]
        values = np.frombuffer(data, "f8", np.prod(shape), offset + prefix).reshape(shape)
        whole = np.zeros((*RHO.shape, count)) if whole is None else whole
        whole[tuple(slice(low, high + 1) for low, high in extent)] = values.transpose(2, 1, 0, 3)
    return whole


def test_vtk(plain):
    Path("in.cube").write_text(cube_text(RHO, SPACING))
    if COMPLEX:
        return refuse("-density in.cube -output phi.vts", "complex build")
    solve("in.cube", "-gradient", "g.vtr", output="phi.VTS", ranks=2)
    assert error(load_vtk("phi.VTS", "potential")[..., 0], plain.phi) < 1e-14
    assert error(load_vtk("g.vtr", "gradient"), plain.gradient) < 1e-14
    positions = ORIGIN + np.moveaxis(np.indices(RHO.shape), 0, -1) * SPACING
    assert error(load_vtk("phi.VTS", "Position"), positions) < 1e-15
