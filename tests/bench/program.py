"""Times whole runs of freespace-potential, from a .npy file in the page cache to another:

    python3 tests/bench/program.py [--size 256] [--other OLD/build/bin/freespace-potential]

With --other, the two programs run in turn, and the ratio of their medians is printed.
"""
import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from harness import BUILD, ENVIRONMENT  # noqa: E402


def measure(program, options, folder):
    """Wall and processor seconds, and the peak memory in MiB."""
    command = [program, "-density", "rho.npy", "-spacing", "1", "-output", "phi.npy", *options]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL,
                          env={**ENVIRONMENT, **os.environ}) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", type=int, default=256, help="the side of the cube")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--other", type=Path, help="another build's freespace-potential")
    options = parser.parse_args()
    programs = {"this build": BUILD / "bin/freespace-potential"}
    if options.other:
        programs["other"] = options.other.resolve()
    line = np.exp(-0.5 * np.linspace(-9, 9, options.size) ** 2)
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "rho.npy"), line[:, None, None] * line[:, None] * line)
        for title, extra in (("potential", []), ("and gradient", ["-gradient", "g.npy"])):
            rounds = [[measure(program, extra, folder) for program in programs.values()]
                      for _ in range(options.rounds)]
            medians = [[*map(statistics.median, zip(*runs))] for runs in zip(*rounds)]
            print(f"{f'{options.size}^3, {title}':22} seconds  of processor   peak MiB")
            for name, (wall, processor, memory) in zip(programs, medians):
                print(f"  {name:20}{wall:8.2f}{processor:14.2f}{memory:11.0f}")
            if options.other:
                wall, processor, memory = np.divide(*medians)
                print(f"  {'ratio':20}{wall:8.2f}{processor:14.2f}{memory:11.2f}")


if __name__ == "__main__":
    main()
