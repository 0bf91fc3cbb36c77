#!/usr/bin/env python3
"""Plots a slice of a field that freespace wrote or read: .npy, .cube, .cube.gz or .h5.

    scripts/plot_slice.py phi.npy --spacing 0.25 --output phi.png
"""
import argparse
import gzip
import importlib.util
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

# A private Python may hide the distribution's, which has the packages.
SYSTEM_PYTHON = "/usr/bin/python3"
if not importlib.util.find_spec("matplotlib"):
    if sys.executable != SYSTEM_PYTHON and os.path.exists(SYSTEM_PYTHON):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    sys.exit("plot_slice.py needs numpy and matplotlib (Debian: python3-matplotlib)")

import numpy as np  # noqa: E402
from matplotlib.colors import CenteredNorm, LogNorm  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

AXES = "xyz"


@dataclass
class Field:
    values: Any  # indexed [x, y, z], then the value if a node has several
    dim: int
    spacing: Optional[Any] = None
    origin: Optional[Any] = None


def read_npy(path: Path, vector: bool) -> Field:
    values = np.load(path, mmap_mode="r")
    return Field(values, values.ndim - 1 if vector else min(values.ndim, 3))


def read_cube(path: Path, vector: bool) -> Field:
    with (gzip.open(path, "rt", encoding="latin-1") if path.suffix.lower() == ".gz"
          else path.open(encoding="latin-1")) as file:
        title = file.readline()
        file.readline()
        head = [[float(word) for word in file.readline().split()] for _ in range(4)]
        atoms = int(head[0][0])
        for _ in range(abs(atoms)):
            file.readline()
        values = np.array(file.read().replace("D", "E").split(), float)
    if atoms < 0:
        values = values[int(values[0]) + 1:]
    if "real and imaginary parts" in title:
        values = values.view(complex)
    values = values.reshape([abs(int(axis[0])) for axis in head[1:]] + [-1])
    return Field(values, 3, np.linalg.norm(np.array(head[1:])[:, 1:], axis=1), head[0][1:4])


def read_hdf5(path: Path, vector: bool) -> Field:
    import h5py
    with h5py.File(path) as file:
        (dataset,) = file.values()
        values, attributes = dataset[...], dict(dataset.attrs)
    if attributes.get("complex"):
        values = values.view(complex)
        values = values[..., 0] if values.shape[-1] == 1 else values
    dim = int(attributes.get("dimension", values.ndim - 1 if vector else min(values.ndim, 3)))
    values = values.transpose([*reversed(range(dim)), *range(dim, values.ndim)])
    return Field(values, dim, attributes.get("spacing"), attributes.get("origin"))


READERS = {".npy": read_npy, ".cube": read_cube, ".cub": read_cube, ".gz": read_cube,
           ".h5": read_hdf5, ".hdf5": read_hdf5}


def choose_component(field: Field, component: Optional[int]) -> Any:
    if field.values.ndim == field.dim:
        return field.values
    count = field.values.shape[-1]
    if count > 1 and component is None or not 0 <= (component or 0) < count:
        raise ValueError(f"a node has {count} values; choose --component from 0 to {count - 1}")
    return field.values[..., component or 0]


def coordinates(field: Field, spacing: Optional[str]) -> list[Any]:
    """Those of the nodes along each axis; their indices if the spacing is unknown."""
    sizes = np.array(field.values.shape[:field.dim])
    steps = [float(word) for word in spacing.split(",")] if spacing else field.spacing
    if steps is None:
        return [np.arange(size) for size in sizes]
    if np.size(steps) not in (1, field.dim):
        raise ValueError(f"--spacing takes one value, or {field.dim}")
    step = np.ones(field.dim) * steps
    origin = -sizes * step / 2 if field.origin is None else np.ones(field.dim) * field.origin
    return [origin[a] + step[a] * np.arange(sizes[a]) for a in range(field.dim)]


def draw(figure: Figure, values: Any, nodes: list[Any], names: str, title: str, log: bool) -> None:
    axes = figure.add_subplot(title=title, xlabel=names[0])
    if values.ndim == 1:
        (axes.semilogy if log else axes.plot)(nodes[0], values)
        return
    peak = abs(values).max()
    signed = values.min() < -1e-6 * peak and values.max() > 1e-6 * peak
    norm = LogNorm() if log and peak else CenteredNorm() if signed else None
    image = axes.pcolormesh(*nodes, values.T, shading="nearest", norm=norm, rasterized=True,
                            cmap="RdBu_r" if signed else "viridis")
    axes.set(ylabel=names[1], aspect="equal")
    figure.colorbar(image)


def plot(options: argparse.Namespace) -> Figure:
    reader = READERS.get(options.file.suffix.lower())
    if not reader:
        raise ValueError("the extension must be one of " + " ".join(READERS))
    field = reader(options.file, options.component is not None)
    if not 1 <= field.dim <= 3 or field.values.ndim > field.dim + 1:
        raise ValueError(f"an array of shape {field.values.shape} is no field")
    values = choose_component(field, options.component)
    nodes, names, title = coordinates(field, options.spacing), AXES, options.file.name
    if field.dim == 3:
        axis = AXES.index(options.axis)
        across = nodes.pop(axis)
        index = len(across) // 2 if options.at is None else abs(across - options.at).argmin()
        values = values[(slice(None),) * axis + (index,)]
        names = AXES.replace(options.axis, "")
        title += f" at {options.axis} = {across[index]:.4g}"
    if np.iscomplexobj(values) and values.imag.any() or options.log:
        values, title = abs(values), "magnitude of " + title
    figure = Figure(layout="compressed")
    draw(figure, np.real(values).astype(float), nodes, names, title, options.log)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--output", "-o", type=Path, help="the picture (default: FILE as .png)")
    parser.add_argument("--spacing", help="one value, or one per axis, where the file has none")
    parser.add_argument("--axis", choices=list(AXES), default="z", help="the normal of a 3D slice")
    parser.add_argument("--at", type=float, help="its position (default: the middle)")
    parser.add_argument("--component", type=int, help="of a gradient, counting from 0")
    parser.add_argument("--log", action="store_true", help="the magnitude, on a log scale")
    options = parser.parse_args()
    output = options.output or options.file.with_suffix(".png")
    try:
        plot(options).savefig(output, dpi=120, bbox_inches="tight")
    except (OSError, ValueError, IndexError, EOFError, ImportError) as error:
        sys.exit(f"plot_slice.py: {options.file}: {error}")
    print(output)


if __name__ == "__main__":
    main()
