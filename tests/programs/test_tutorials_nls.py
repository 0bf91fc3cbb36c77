"""The tutorials on rotation, supersolids, mixtures and tubes, in their short forms. Each fails if
it misses its known answer."""
import sys
from pathlib import Path

import pytest
from harness import BUILD, HAVE_SLEPC, ROOT, run
from potential import SANITIZED

pytestmark = pytest.mark.skipif(not HAVE_SLEPC or SANITIZED, reason="needs SLEPc, and no sanitizer")


@pytest.mark.parametrize("name", ["vortices", "supersolid", "petrov", "roton"])
def test_tutorial(name):
    run(sys.executable, ROOT / f"tutorials/nls_{name}.py", "--quick",
        env={"PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "Agg"})
    assert Path(f"nls_{name}.png").read_bytes().startswith(b"\x89PNG")
