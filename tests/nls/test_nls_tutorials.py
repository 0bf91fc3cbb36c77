"""The Schrödinger tutorials, which fail if they miss their known answers, and the manual."""
import re
import sys

import pytest
from harness import BUILD, HAVE_SLEPC, ROOT, run

pytestmark = pytest.mark.skipif(not HAVE_SLEPC, reason="no SLEPc")
FAST = ["-mat_freespace_planner", "estimate"]


@pytest.mark.parametrize("name", ["condensate", "modes", "quench", "droplet", "soliton"])
def test_plot(name, tmp_path):
    done = run(sys.executable, ROOT / f"tutorials/nls_{name}.py", cwd=tmp_path,
               env={"PYTHONPATH": str(BUILD / "python"), "MPLBACKEND": "Agg"})
    assert "Warning" not in done.stderr
    assert (tmp_path / f"nls_{name}.png").read_bytes().startswith(b"\x89PNG")


def test_library():
    done = run("tutorials/nls_library", *FAST)
    assert "Kohn" in done.stdout and not done.stderr


def test_commands_of_the_manual(tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    page = "".join((ROOT / f"docs/{name}.md").read_text(encoding="utf-8")
                   for name in ("schrodinger", "dynamics", "modes"))
    samples = [text for text in re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)
               if "freespace-nls" in text]
    done = run("/bin/sh", "-ec", "\n".join(samples), cwd=tmp_path,
               env={"PETSC_OPTIONS": " ".join(FAST)})
    assert "warning" not in done.stderr and "2.55925415" in done.stdout
    assert (tmp_path / "end.npy").exists()
