"""Quick looks at states and runs."""
import itertools
from typing import Any

import numpy as np
from matplotlib import pyplot

from ._nls_results import PARTS, Run, State


def plot_state(state: State) -> Any:
    units, dim = state.units, len(state.axes)
    names = [units.label(axis, units.length) for axis in "xyz"]
    densities = np.moveaxis(state.density.reshape(*state.psi.shape[:dim], -1), -1, 0)
    titles = [f"component {j}" if len(densities) > 1 else "" for j in range(len(densities))]
    unit = f"1/{units.length}" + "²" * (dim > 1) if units.length else ""
    quantity = units.label("column density" if dim == 3 else "density", unit)
    if dim == 1:
        figure, plot = pyplot.subplots(figsize=(6, 3), layout="constrained")
        for density, title in zip(densities, titles):
            plot.plot(state.axes[0], density, label=title)
        plot.set(xlabel=names[0], ylabel=quantity)
        if len(densities) > 1:
            plot.legend()
        return figure

    planes = list(itertools.combinations(range(dim), 2))
    figure, rows = pyplot.subplots(len(densities), len(planes), squeeze=False, layout="constrained",
                                   figsize=(4.2 * len(planes), 3.2 * len(densities)))
    for density, title, plots in zip(densities, titles, rows):
        for (a, b), plot in zip(planes, plots):
            along = 3 - a - b
            view = density.sum(along) * np.diff(state.axes[along])[0] if dim == 3 else density
            image = plot.pcolormesh(state.axes[a], state.axes[b], view.T, shading="gouraud",
                                    cmap="Blues", vmin=0)
            plot.set(xlabel=names[a], ylabel=names[b], aspect="equal", title=title)
            figure.colorbar(image, ax=plot, label=quantity, shrink=0.8)
    return figure


def plot_run(run: Run) -> Any:
    units = run.state.units
    figure, (widths, energies) = pyplot.subplots(1, 2, figsize=(9, 3.2), layout="constrained")
    for axis, width in zip("xyz", run.rms.T):
        widths.plot(run.time, width, label=axis)
    energies.plot(run.time, run.energy, color="black", label="total")
    for part in PARTS:
        if run[part].any():
            energies.plot(run.time, run[part], label=part.replace("_", " "))
    for plot, name in ((widths, units.label("rms width", units.length)),
                       (energies, units.label("energy", units.energy))):
        plot.set(xlabel=units.label("time", units.time), ylabel=name)
        plot.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure
