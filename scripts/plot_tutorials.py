"""Draws the picture of tutorials/dipole_layer.c or tutorials/bunch.c from the file of its -csv."""
import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from plot_figures import save


def dipole_layer(table: Any) -> Figure:
    figure = Figure(figsize=(7, 3.4), dpi=100, layout="constrained")
    axes = figure.subplots()
    axes.plot(table["z"], table["slab"], label="periodic, periodic, free")
    axes.plot(table["z"][::3], table["exact"][::3], "k.", label="closed form")
    axes.plot(table["z"], table["periodic"], "--", label="periodic on all axes")
    axes.set(xlabel="z", ylabel="potential, mean over x and y")
    axes.grid(alpha=0.3)
    axes.legend(fontsize=9)
    return figure


def bunch(table: Any) -> Figure:
    x, z = np.unique(table["x"]), np.unique(table["z"])
    plane = np.sort(table, order=["x", "z"]).reshape(len(x), len(z))
    figure = Figure(figsize=(9, 3.4), dpi=100, layout="constrained")
    left, right = figure.subplots(1, 2)
    mesh = left.pcolormesh(1e3 * z, 1e3 * x, plane["field"] / 1e6, cmap="RdBu_r", shading="nearest")
    figure.colorbar(mesh, ax=left, label="$E_x$ (MV/m)")
    left.set(xlabel="z (mm), along the motion", ylabel="x (mm)")
    middle = plane[:, len(z) // 2]
    right.plot(1e3 * x, middle["exact"] / 1e6, "k", linewidth=1, label="endless beam")
    right.plot(1e3 * x, middle["field"] / 1e6, ".", label="particles")
    right.set(xlabel="x (mm), at z = 0", ylabel="$E_x$ (MV/m)")
    right.grid(alpha=0.3)
    right.legend(fontsize=9)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    table = np.genfromtxt(arguments.csv, delimiter=",", names=True)
    draw = dipole_layer if "slab" in (table.dtype.names or ()) else bunch
    save(draw(table), arguments.picture)


if __name__ == "__main__":
    main()
