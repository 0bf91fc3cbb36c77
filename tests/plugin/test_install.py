"""make dist, install and uninstall, as a user runs them. They build the whole project once more, so
they run only beside the PETSc that pkg-config finds by itself."""
import json
import os
import shlex
import shutil
import subprocess
import tarfile

import numpy as np
import pytest
from harness import BUILD, PETSC_PREFIX, ROOT, run

FAST = ["-mat_freespace_planner", "estimate"]
HAVE_NLS = (BUILD / "bin/freespace-nls").exists()
# The make that runs the tests hands its own settings down.
INHERITED = ("MAKE", "MFLAGS", "BUILD", "CFLAGS", "LDFLAGS", "PREFIX", "DESTDIR", "GIT_")
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(INHERITED)}


def shell(*command, cwd=None, **variables):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**CLEAN, **variables}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def files(root):
    return {str(path.relative_to(root)) for path in root.rglob("*") if not path.is_dir()}


def make(tree, *arguments):
    shell("make", "-j2", "CFLAGS=-O0", *arguments, cwd=tree)


def unpack(tree, folder):
    """Makes the archive of a tree, and returns the tree that it holds."""
    make(tree, "dist")
    archive, = tree.glob("freespace-*.tar.gz")
    with tarfile.open(archive) as tar:
        assert {name.split("/")[0] for name in tar.getnames()} == {archive.name[:-len(".tar.gz")]}
    folder.mkdir()
    shell("tar", "-xf", archive, "-C", folder)
    return next(folder.iterdir())


def clone(folder):
    """A clone of a new repository with the present sources, committed or not."""
    origin = folder / "origin"
    listed = subprocess.run(["git", "ls-files"], cwd=ROOT, capture_output=True, text=True).stdout
    names = {path.split("/")[0] for path in listed.splitlines()}
    origin.mkdir(parents=True)
    shell("cp", "-R", *(names or {name for name in os.listdir(ROOT) if name != ".git"
                                  and not name.startswith("build")}), origin, cwd=ROOT)
    shell("git", "init", "-q", cwd=origin)
    shell("git", "add", ".", cwd=origin)
    shell("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c",
          "commit.gpgsign=false", "commit", "-qm", "Sources", cwd=origin)
    shell("git", "clone", "-q", origin.as_uri(), folder / "clone")
    return folder / "clone"


def build_by_pkg_config(prefix, compiler, source, package, program):
    flags = shell("pkg-config", "--cflags", "--libs", package,
                  PKG_CONFIG_LIBDIR=str(prefix / "lib/pkgconfig"))
    shell(*compiler, source, "-o", program, *shlex.split(flags))
    return program


def check_staging(tree, stage, installed):
    arguments = [f"DESTDIR={stage}", "PREFIX=/opt/free space"]
    make(tree, "install", *arguments)
    assert files(stage) == {f"opt/free space/{name}" for name in installed}
    package = (stage / "opt/free space/lib/pkgconfig/freespace.pc").read_text()
    assert package.startswith("prefix=/opt/free\\ space\n") and str(tree) not in package
    (stage / "opt/free space/lib/libother.so").touch()
    make(tree, "uninstall", *arguments)
    assert files(stage) == {"opt/free space/lib/libother.so"}


def check_programs(prefix, folder):
    x = (np.arange(64) - 32) * 0.25
    np.save(folder / "rho.npy", np.exp(-x**2))
    run(prefix / "bin/freespace-potential", "-density", "rho.npy", "-spacing", 0.25, "-output",
        "phi.npy", cwd=folder)
    assert np.load(folder / "phi.npy")[32] == pytest.approx(-0.5, abs=1e-13)
    if HAVE_NLS:
        run(prefix / "bin/freespace-nls", "-grid", 64, "-half_width", 8, "-json", "nls.json",
            cwd=folder)
        assert json.loads((folder / "nls.json").read_text())["mu"] == pytest.approx(0.5)


def check_pkg_config(prefix, folder):
    tutorials = prefix / "share/freespace/tutorials"
    run(build_by_pkg_config(prefix, ["cc"], tutorials / "potential.c", "freespace", folder / "a"),
        *FAST)
    if HAVE_NLS:
        run(build_by_pkg_config(prefix, ["cc"], tutorials / "bound_states.c", "freespacenls",
                                folder / "b"), *FAST)
    # Linking shows that the names have C linkage.
    package = "freespacenls" if HAVE_NLS else "freespace"
    (folder / "c.cpp").write_text(
        f"#include <freespacepc.h>\n#include <{package}.h>\n"
        "int main(int argc, char **argv) {\n  PC pc;\n"
        "  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));\n"
        "  PetscCall(FreeSpaceInitializePackage());\n"
        "  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));\n"
        "  PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));\n"
        + "  NLS nls;\n  PetscCall(NLSCreate(PETSC_COMM_WORLD, &nls));\n" * HAVE_NLS
        + "  return PetscFinalize();\n}\n")
    run(build_by_pkg_config(prefix, ["c++", "-Wall", "-Werror"], folder / "c.cpp", package,
                            folder / "c"))


def check_other_languages(prefix, folder):
    """The tutorials fail unless they reach 1e-13."""
    project = folder / "project"
    shutil.copytree(prefix / "share/freespace/tutorials/standalone", project)
    if HAVE_NLS:
        shutil.copy(prefix / "share/freespace/tutorials/nls_library.c", project)
        with open(project / "CMakeLists.txt", "a") as file:
            file.write("find_package(freespace 0.1 REQUIRED COMPONENTS nls fortran)\n"
                       "add_executable(nls nls_library.c)\n"
                       "target_link_libraries(nls freespace::nls)\n")
    shell("cmake", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=project)
    shell("cmake", "--build", "build", cwd=project)
    assert "relative error" in run(project / "build/gaussian").stdout
    assert "relative error" in run(project / "build/boxes", ranks=3).stdout
    fortran = ["mpifort", "-std=f2018", "-Wall", "-Werror", "-fcheck=bounds", "-J", folder,
               prefix / "include/freespace.f90"]
    run(build_by_pkg_config(prefix, fortran, ROOT / "tests/plugin/module.f90", "freespace",
                            folder / "f"), ranks=3)


def test_install(tmp_path):
    default = subprocess.run(["pkg-config", "--variable=prefix", "petsc"], capture_output=True,
                             text=True).stdout.strip()
    if default != str(PETSC_PREFIX) or "-fsanitize=" in (BUILD / "flags").read_text():
        pytest.skip("not the default build")
    sources, prefix = tmp_path / "sources", tmp_path / "my prefix's"

    # The clone and both archives hold the same files, so one build stands for all.
    cloned = clone(sources)
    tracked = set(shell("git", "ls-files", cwd=cloned).splitlines())
    tree = unpack(cloned, sources / "first")
    assert files(tree) == tracked
    make(tree, "install", f"PREFIX={prefix}")
    assert files(unpack(tree, sources / "second")) == tracked

    library = prefix / "lib/libfreespace.so"
    major = tree.name.split("-")[1].split(".")[0]
    assert library.resolve().name == tree.name.replace("freespace-", "libfreespace.so.")
    assert f"[libfreespace.so.{major}]" in shell("readelf", "-d", library)
    assert (prefix / f"lib/libfreespace.so.{major}").resolve() == library.resolve()
    check_staging(tree, tmp_path / "stage area", files(prefix))

    shutil.rmtree(sources)
    check_programs(prefix, tmp_path)
    check_pkg_config(prefix, tmp_path)
    check_other_languages(prefix, tmp_path)
