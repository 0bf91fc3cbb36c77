"""The rules of docs/architecture.md that the compiler does not enforce."""
import os
import re
import subprocess

import pytest
from harness import BUILD, ROOT

SOURCE = ROOT / "src"

# From the top down. A folder may use itself and the rows below its own.
LAYERS = [row.split() for row in """
    programs binding/python
    binding/array
    io
    nls/interface
    nls/ground nls/dynamics nls/modes
    nls/model
    nls/terms
    nls/field
    plugin
    pc
    mat
    method
    moment
    kernel
    transform/convolve transform/sine transform/coarsen
    transform/distribute
    transform/line
    grid
    base
""".strip().splitlines()]
DEPTH = {folder: depth for depth, row in enumerate(LAYERS) for folder in row}


def sources(pattern="*.[ch]"):
    return sorted(path.relative_to(SOURCE) for path in SOURCE.rglob(pattern))


def folder_of(path):
    folder = next((str(parent) for parent in path.parents if str(parent) in DEPTH), None)
    assert folder, f"src/{path} lies in no folder of the layout"
    return folder


def may_use(user, used):
    return folder_of(user) == folder_of(used) or DEPTH[folder_of(user)] < DEPTH[folder_of(used)]


def code(path):
    return re.sub(r"/\*.*?\*/", "", (SOURCE / path).read_text(encoding="utf-8"), flags=re.S)


def includes(path):
    names = re.findall(r'^\s*#\s*include "(.+)"', code(path), re.M)
    return [(SOURCE / name).relative_to(SOURCE) for name in names if (SOURCE / name).exists()]


def test_no_folder_includes_one_above_it():
    assert not [f"{path} includes {header}" for path in sources() for header in includes(path)
                if not may_use(path, header)]


def test_no_folder_calls_one_above_it():
    """A public header declares functions of several folders, so the objects must be asked too."""
    defined, wanted = {}, []
    objects = {str(path.with_suffix(".o")): path for path in sources("*.c")
               if (BUILD / "obj/src" / path.with_suffix(".o")).exists()}
    symbols = subprocess.check_output(["nm", "-AgP", *objects], cwd=BUILD / "obj/src", text=True)
    for compiled, name, kind in re.findall(r"^(\S+): (\S+) (\w)", symbols, re.M):
        if kind == "U":
            wanted.append((objects[compiled], name))
        else:
            defined[name] = objects[compiled]
    calls = [(path, name) for path, name in wanted if name in defined]
    assert calls
    assert not [f"{path} uses {name} of {defined[name]}" for path, name in calls
                if not may_use(path, defined[name])]


def test_no_solver_names_a_term():
    solvers = [path for path in sources()
               if folder_of(path) in ("nls/ground", "nls/dynamics", "nls/modes")]
    assert solvers
    assert not [path for path in solvers
                if any(folder_of(header) == "nls/terms" for header in includes(path))
                or re.search(r"(\.|->)(contact|nonlocal|lhy)\b|Get(Contact|Nonlocal|LHY)",
                             code(path))]


def test_only_kernels_and_the_preconditioner_know_kernels_by_name():
    assert not [path for path in sources() if folder_of(path) not in ("kernel", "pc")
                and re.search(r"(cmp|Compare)\w*\([^;]*FREESPACE_KERNEL_", code(path))]


@pytest.mark.parametrize("header", sorted(path.name for path in ROOT.glob("include/*.h")))
def test_every_public_function_is_described(header):
    """A comment opens each paragraph of declarations."""
    text = (ROOT / "include" / header).read_text(encoding="utf-8")
    paragraphs = [part.strip() for part in text.split("\n\n")]
    assert not [part for part in paragraphs if re.search(r"^FREESPACE\w*_EXTERN", part, re.M)
                and "*/" not in part]


def test_macos_gets_no_flag_of_the_gnu_linker(tmp_path):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    commands = subprocess.check_output(["make", "-n", "SYSTEM=Darwin", f"BUILD={tmp_path}"],
                                       cwd=ROOT, env=clean, text=True)
    assert "-install_name,@rpath/libfreespace.dylib" in commands
    assert not re.search(r"-soname|--as-needed|--exclude-libs|-z,nodelete|\$ORIGIN", commands)
