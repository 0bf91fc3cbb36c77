"""The package under test: the build's, or with FREESPACE_INSTALLED set, the one that pip installed.

It is imported only when a test runs, since a sanitizer's build cannot be loaded into Python.
"""
import os
import sys

import pytest
from harness import BUILD, ENVIRONMENT, run

PATH = [] if os.environ.get("FREESPACE_INSTALLED") else [str(BUILD / "python")]


@pytest.fixture(scope="session")
def freespace():
    sys.path[:0] = PATH
    os.environ.setdefault("MPLBACKEND", "Agg")
    os.environ.setdefault("OMP_WAIT_POLICY", ENVIRONMENT["OMP_WAIT_POLICY"])
    import freespace
    return freespace


@pytest.fixture
def script(tmp_path):
    """Runs Python code in a process of its own."""
    def run_script(code, path=(), **options):
        environment = {"PYTHONPATH": os.pathsep.join([*PATH, *path]), "MPLBACKEND": "Agg"}
        return run(sys.executable, "-c", code, env=environment, cwd=tmp_path, **options)
    return run_script
