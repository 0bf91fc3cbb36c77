"""What the nls_*.py tutorials share. Each passes its own arguments on to freespace-nls, and saves a
picture under its own name in the current folder. FREESPACE_NLS may hold the command that starts the
program, such as "mpiexec -n 4 freespace-nls"."""
import importlib.util
import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

# A private Python may hide the distribution's, which has the packages.
SYSTEM_PYTHON = "/usr/bin/python3"
if not importlib.util.find_spec("matplotlib"):
    if sys.executable != SYSTEM_PYTHON and os.path.exists(SYSTEM_PYTHON):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    sys.exit("The tutorial needs numpy and matplotlib (Debian: python3-matplotlib)")

import numpy as np  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

BUILT = Path(__file__).resolve().parent.parent / "build" / "bin" / "freespace-nls"
SCRATCH = tempfile.TemporaryDirectory()


def run(options: str) -> Any:
    """Runs freespace-nls in a scratch folder, and returns its JSON."""
    default = shlex.quote(str(BUILT)) if BUILT.exists() else "freespace-nls"
    program = shlex.split(os.environ.get("FREESPACE_NLS", default))
    print("freespace-nls", options, flush=True)
    command = [*program, *options.split(), "-json", "result.json", *sys.argv[1:]]
    if subprocess.run(command, cwd=SCRATCH.name, stdout=subprocess.DEVNULL).returncode:
        sys.exit(1)
    return json.loads(Path(SCRATCH.name, "result.json").read_text(encoding="utf-8"))


def load(name: str) -> Any:
    """An array or a CSV table that the program wrote."""
    path = Path(SCRATCH.name, name)
    return np.genfromtxt(path, delimiter=",", names=True) if name.endswith("csv") else np.load(path)


def nodes(count: int, half_width: float) -> Any:
    return np.linspace(-half_width, half_width, count, endpoint=False)


def panels(count: int, height: float = 2.6) -> tuple[Any, Any]:
    figure = Figure(figsize=(7, height), layout="constrained")
    return figure, figure.subplots(1, count)


def show_plane(axes: Any, field: Any, half_x: float, half_z: float, **style: Any) -> Any:
    """Draws the plane y = 0, with z upwards."""
    x, z = nodes(field.shape[0], half_x), nodes(field.shape[2], half_z)
    axes.set(aspect="equal", xlabel="x")
    return axes.pcolormesh(x, z, field[:, field.shape[1] // 2].T, shading="gouraud", **style)


def finish(figure: Any, what: str, error: float, bound: float) -> None:
    """Saves the picture, and fails if the tutorial has missed its known answer."""
    picture = Path(sys.argv[0]).stem + ".png"
    figure.savefig(picture, dpi=90, bbox_inches="tight")
    print(f"Wrote {picture}. {what}: {error:.1e}")
    sys.exit(0 if error <= bound else 1)
