"""Runs the samples of the pages on the programs and their files, as printed and in order."""
import os
import re
import shlex
import subprocess
import sys

import numpy as np
from harness import BUILD, ENVIRONMENT, ROOT, launcher
from potential import COMPLEX, needs_hdf5


def run_sample(language, text):
    text = text.replace("mpiexec -n 2", shlex.join(launcher(2)))
    command, expected = text[2:].split("\n", 1) if language == "console" else (text, None)
    shell = [sys.executable, "-c"] if language == "python" else ["sh", "-ec"]
    done = subprocess.run([*shell, command], capture_output=True, text=True, timeout=300,
                          stdin=subprocess.DEVNULL, env={**ENVIRONMENT, **os.environ})
    assert done.stderr == expected if expected else done.returncode == 0, text + done.stderr
    return done.stderr


@needs_hdf5
def test_samples():
    os.symlink(BUILD, "build")
    os.symlink(ROOT / "scripts", "scripts")
    warnings = ""
    for page in ("getting-started", "programs", "formats"):
        text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
        for language, sample in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
            if not sample.startswith("make ") and not (COMPLEX and ".vtr" in sample):
                warnings += run_sample(language, sample)
    assert warnings.count("freespace: warning") == 1 and "4.7e-02" in warnings
    assert np.load("gradient.npy").shape == (64, 48, 48, 3)
