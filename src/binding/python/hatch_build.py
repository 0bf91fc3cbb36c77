"""The step of `pip install` that compiles: it runs `make python`, and adds the module to the wheel.

FREESPACE_BUILD chooses make's build folder. PETSC_DIR, PETSC_ARCH and SLEPC_DIR work as for make.
"""
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

MODULE = "freespace/_native.abi3.so"


class Version(MetadataHookInterface):
    """The package's version is the library's."""

    def update(self, metadata: dict[str, Any]) -> None:
        lines = Path(self.root, "include/freespace.h").read_text(encoding="utf-8").splitlines()
        parts = [line.split()[2] for line in lines if line.startswith("#define FREESPACE_VERSION_")]
        metadata["version"] = ".".join(parts[:3])


class Make(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build = os.environ.get("FREESPACE_BUILD", "build")
        # An editable installation imports the sources, so the module goes beside them.
        target = "python-in-place" if version == "editable" else "python"
        subprocess.run([os.environ.get("MAKE", "make"), f"-j{os.cpu_count() or 1}", target,
                        f"BUILD={build}", f"PYTHON={sys.executable}"], cwd=self.root, check=True)
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"cp39-abi3-{platform}")
        if version != "editable":
            build_data["force_include"][str(Path(self.root, build, "python", MODULE))] = MODULE
