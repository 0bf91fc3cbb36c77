"""Programs of the last release, compiled against its headers, run on today's libraries. The
release comes from the git history, so a source archive skips these tests."""
import re
import subprocess

import pytest
from harness import BUILD, HAVE_SLEPC, ROOT, run

RELEASE = "25b12ad"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    archive = subprocess.run(["git", "archive", RELEASE, "include", "tutorials"], cwd=ROOT,
                             capture_output=True)
    if archive.returncode:
        pytest.skip("the release is not in this tree's history")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


def build(source, release):
    """With this build's compiler, flags and libraries, but with the release's headers."""
    flags = (BUILD / "flags").read_text().split()
    program = source.with_suffix("")
    kept = [flag for flag in flags[1:] if flag not in (flags[0], "-Iinclude", "-Isrc")]
    subprocess.run([flags[0], source, "-o", program, f"-I{release}/include", f"-L{BUILD}/lib",
                    f"-Wl,-rpath,{BUILD}/lib", *["-lfreespacenls"] * HAVE_SLEPC, "-lfreespace",
                    *kept, "-O0"], check=True)
    return program


def test_every_released_function_links_with_its_released_type(release):
    """The released declarations follow today's, so the compiler refuses any that differ."""
    headers = ["freespace.h", "freespacepc.h", *["freespacenls.h"] * HAVE_SLEPC]
    text = "".join((release / "include" / name).read_text() for name in headers)
    declarations = re.findall(r"^FREESPACE_EXTERN PetscErrorCode (\w+)(\([^;]*;)", text, re.M)
    assert len(declarations) > 50
    source = release / "functions.c"
    source.write_text(
        "".join(f'#include "{ROOT}/include/{name}"\n' for name in headers)
        + "".join(f"PetscErrorCode {name}{arguments}\n" for name, arguments in declarations)
        + "void (*functions[])(void) = {"
        + ", ".join(f"(void (*)(void)){name}" for name, _ in declarations) + "};\n"
        + "int main(void) { return !functions[0]; }\n")
    run(build(source, ROOT))


def test_released_constants_and_structs_are_unchanged(release):
    headers = ["freespace.h", "freespacepc.h", *["freespacenls.h"] * HAVE_SLEPC]
    text = "".join((release / "include" / name).read_text() for name in headers)
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
    numbers = [name for body in re.findall(r"enum \{(.*?)\}", text, re.S)
               for name in re.findall(r"[A-Z_]{4,}", body)] + ["FREESPACE_ORDER_DEFAULT"]
    for body, struct in re.findall(r"struct \{(.*?)\} (\w+);", text, re.S):
        numbers += [f"sizeof({struct})"]
        numbers += [f"offsetof({struct}, {member})" for member in re.findall(r"\b[a-z]+\b", body)]
    program = ("".join(f"#include <{name}>\n" for name in headers) + "int main(void) {\n"
               + "".join(f'printf("{name} %d\\n", (int){name});\n' for name in numbers)
               + "".join(f"puts({name});\n" for name in re.findall(r'#define (\w+) "', text))
               + "}\n")
    (release / "constants.c").write_text(program)
    then, now = (run(build(release / "constants.c", tree)).stdout for tree in (release, ROOT))
    assert now == then and "PC_FREESPACE_SCALING_ROWS 3" in then


@pytest.mark.parametrize("name", ["potential", "dielectric", "boltzmann", "demo",
                                  *["bound_states", "nls_library"] * HAVE_SLEPC])
def test_released_tutorial(release, name):
    """Each exits with an error if it misses its known answer."""
    run(build(release / f"tutorials/{name}.c", release), "-mat_freespace_planner", "estimate")
