"""The code in docs/python.md, and the tutorial that reads a file through ASE."""
import re

import pytest
from harness import HAVE_SLEPC, ROOT


def test_hartree_tutorial(script):
    pytest.importorskip("ase")
    done = script((ROOT / "tutorials/hartree.py").read_text(encoding="utf-8"))
    assert "8.000000 electrons" in done.stdout and not done.stderr


@pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc")
def test_the_manual_runs_and_prints_what_it_says(script):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"^```python\n(.*?)^```", page, re.M | re.S))
    done = script(code)
    assert not done.stderr
    promised = re.findall(r"^print\(.*# (.*?)…?$", code, re.M)
    assert len(promised) == len(done.stdout.splitlines()) > 0
    for line, start in zip(done.stdout.splitlines(), promised):
        assert line.startswith(start)
