"""Runs benchmarks by name. A Python script runs once. In a C file, each line
`// bench: ranks=2 [-option ...]` asks for one run; without any, the program runs once, on one rank.
"""
import os
import re
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from harness import BUILD, ENVIRONMENT, ROOT, launcher  # noqa: E402


def run_benchmark(name):
    script = ROOT / "tests" / "bench" / f"{name}.py"
    if script.exists():
        print(f"\n== {name}", flush=True)
        return subprocess.run([sys.executable, script]).returncode == 0
    source = (ROOT / "tests" / "bench" / f"{name}.c").read_text()
    environment = {**ENVIRONMENT, "OMPI_MCA_mpi_yield_when_idle": "0", **os.environ}
    succeeded = True
    for ranks, options in re.findall(r"^// bench: ranks=(\d+)(.*)$", source, re.M) or [("1", "")]:
        print(f"\n== {name}{options}", flush=True)
        command = [*launcher(int(ranks)), str(BUILD / "tests" / "bench" / name), *options.split()]
        if "bench/contenders.h" in source:
            command += ["-baseline_wisdom", str(BUILD / "baselines.wisdom")]
        succeeded &= subprocess.run(command, env=environment).returncode == 0
    return succeeded


if __name__ == "__main__":
    sys.exit(not all([run_benchmark(name) for name in sys.argv[1:]]))
