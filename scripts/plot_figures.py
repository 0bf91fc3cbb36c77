"""Draws the plots of docs/methods.md from the CSV of tests/figures/experiments.c."""
import argparse
import csv
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

COLOURS = {"sp": "C0", "fs": "C1", "fs_tensor": "C2", "ktm": "C4", "atkm": "C9", "folded": "C3"}
# The methods that have no expansion to choose, with their markers.
EXACT = {"ktm": "s", "atkm": "^", "folded": "o"}


class Row(NamedTuple):
    figure: str
    kernel: str
    dim: int
    size: int
    method: str
    order: int
    expansion: int
    error: float
    set_up: float
    product: float


def read(path: Path) -> list[Row]:
    kinds = Row.__annotations__
    with path.open(newline="") as file:
        return [Row(**{name: kinds[name](text) for name, text in record.items()})
                for record in csv.DictReader(file)]


def save(figure: Figure, path: Path) -> None:
    """A palette keeps the file small."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    image.convert("RGB").quantize(128, method=Image.Quantize.FASTOCTREE).save(path, optimize=True)
    print(path)


def label_expansions(axes: Any, rows: list[Row]) -> None:
    ticks = sorted({row.expansion for row in rows})
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)


def label_times(axes: Any) -> None:
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def convergence(rows: list[Row]) -> Figure:
    """Error against S, for each kernel and order."""
    kernels = list(dict.fromkeys(row.kernel for row in rows))
    figure = Figure(figsize=(9, 5.6), dpi=100, layout="constrained")
    grid = figure.subplots(2, len(kernels), sharex=True, sharey=True, squeeze=False)
    for method, line in zip(("sp", "fs"), grid):
        for kernel, axes in zip(kernels, line):
            panel = [row for row in rows if row.kernel == kernel and row.method.startswith(method)]
            for order in sorted({row.order for row in panel}):
                curve = [row for row in panel if row.order == order]
                axes.loglog([row.expansion for row in curve], [row.error for row in curve],
                            "o--" if order < 0 else "o-", markersize=3,
                            label="no matching" if order < 0 else f"m = {order}")
            axes.set_title(f"{rows[0].dim}D {kernel}, {method}", fontsize=10)
            label_expansions(axes, panel)
        line[0].set_ylabel("relative error")
    for axes in grid[-1]:
        axes.set_xlabel("expansion S")
    grid[0][-1].legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9, frameon=False)
    return figure


def expansion(rows: list[Row]) -> Figure:
    """Time against S, with and without the tensor."""
    figure = Figure(figsize=(9, 3.4), dpi=100, layout="constrained")
    figure.suptitle(f"{rows[0].dim}D {rows[0].kernel}, {rows[0].size} nodes a side, "
                    f"m = {rows[0].order}", fontsize=10)
    for axes, field in zip(figure.subplots(1, 2), ("product", "set_up")):
        for method in dict.fromkeys(row.method for row in rows):
            curve = [row for row in rows if row.method == method]
            axes.semilogy([row.expansion for row in curve],
                          [1e3 * getattr(row, field) for row in curve], "o-",
                          color=COLOURS[method],
                          label=method.replace("fs_tensor", "fs_tensor, sp_tensor"))
        axes.set(xlabel="expansion S", ylabel=f"{field.replace('_', '-')} (ms)")
        label_expansions(axes, rows)
        label_times(axes)
    figure.axes[0].legend(fontsize=9)
    return figure


def frontier(rows: list[Row]) -> list[Row]:
    """The runs that halve the error of every faster one."""
    best: list[Row] = []
    for row in sorted(rows, key=lambda row: row.product):
        if not best or row.error < best[-1].error / 2:
            best.append(row)
    return best


def cost(by_size: list[Row], by_order: list[Row]) -> Figure:
    """Time against error."""
    figure = Figure(figsize=(9, 3.8), dpi=100, layout="constrained")
    left, right = figure.subplots(1, 2)
    for axes, rows, scale in ((left, by_size, 1e6), (right, by_order, 1e3)):
        for method, colour in COLOURS.items():
            curve = [row for row in rows if row.method == method]
            if not curve:
                continue
            curve = frontier(curve) if axes is left else curve
            suffix = "" if method in EXACT else f", S = {curve[0].expansion}"
            axes.loglog([row.error for row in curve], [scale * row.product for row in curve],
                        EXACT.get(method, "o") + "-", markersize=4, color=colour,
                        label=method + suffix)
        axes.set_xlabel("relative error")
        label_times(axes)
    left.set_ylabel("product (µs)")
    left.set_title("2D coulomb: the cheapest grid and order", fontsize=10)
    right.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9, frameon=False)
    right.set_ylabel("product (ms)")
    right.set_title(f"{by_order[0].dim}D poisson, {by_order[0].size} nodes a side: by order",
                    fontsize=10)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csv", type=Path)
    parser.add_argument("directory", type=Path)
    arguments = parser.parse_args()
    groups: dict[str, list[Row]] = {}
    for row in read(arguments.csv):
        name = f"convergence-{row.dim}d" if row.figure == "convergence" else row.figure
        groups.setdefault(name, []).append(row)
    for name, rows in groups.items():
        if name.startswith("convergence"):
            save(convergence(rows), arguments.directory / f"{name}.png")
    save(expansion(groups["expansion"]), arguments.directory / "time-expansion.png")
    save(cost(groups["error"], groups["order"]), arguments.directory / "time-error.png")


if __name__ == "__main__":
    main()
