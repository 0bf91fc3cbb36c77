"""Programs that know nothing of freespace, for it to be loaded into."""
import os
import shlex
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, PETSC_PREFIX

LIBRARY = BUILD / "lib/libfreespace.so"
PLUGIN = ["-dll_append", LIBRARY]


def pkg_config(prefix, *query):
    files = sorted(prefix.glob("lib/pkgconfig/[pP][eE][tT][sS]c.pc"))
    if not files:
        pytest.skip(f"no PETSc in {prefix}")
    return shlex.split(subprocess.check_output(["pkg-config", *query, files[0]], text=True))


def configuration(prefix):
    """Whether a PETSc has complex scalars and 64-bit indices."""
    text = (prefix / "include/petscconf.h").read_text()
    return "define PETSC_USE_COMPLEX " in text, "define PETSC_USE_64BIT_INDICES " in text


def compile_host(source, folder, prefix=PETSC_PREFIX):
    flags = pkg_config(prefix, "--cflags", "--libs")
    paths = [f"-Wl,-rpath,{flag[2:]}" for flag in flags if flag.startswith("-L")]
    # A library built with sanitizers needs them in the program too.
    sanitizers = {w for w in (BUILD / "flags").read_text().split() if w.startswith("-fsanitize=")}
    program = folder / source.stem
    subprocess.run([*pkg_config(prefix, "--variable=ccompiler"), "-w", *sanitizers, source, "-o",
                    program, *flags, *paths, "-lm"], check=True)
    return program


def petsc_tutorial(path):
    """The source of one of PETSc's own tutorials, for the release in use."""
    release = ".".join(pkg_config(PETSC_PREFIX, "--modversion")[0].split(".")[:2])
    for root in (PETSC_PREFIX, PETSC_PREFIX.parent, PETSC_PREFIX / "share/petsc/examples",
                 Path(f"/usr/share/petsc/{release}/share/petsc/examples")):
        if (root / "src" / path).exists():
            return root / "src" / path
    pytest.skip("PETSc's tutorials are not installed")


def petsc4py_environment(prefix=PETSC_PREFIX):
    for folder in (prefix / "lib/python3/dist-packages", prefix / "lib"):
        if (folder / "petsc4py").is_dir():
            if "-fsanitize=" in (BUILD / "flags").read_text():
                pytest.skip("Python cannot load a library built with sanitizers")
            return {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}
    pytest.skip(f"no petsc4py in {prefix}")
