"""Runs the C tests. Each line `// test: ranks=1,3 [quick] [-option ...]` in a source file asks for
one run on each number of ranks; `quick` puts those runs in the short set."""
import re

import pytest
from harness import HAVE_SLEPC, ROOT, run


def runs():
    for source in sorted(ROOT.glob("tests/*/*.c")):
        program = source.relative_to(ROOT).with_suffix("")
        if program.parent.name in ("support", "bench", "fuzz"):
            continue
        if "nls" in str(program) and not HAVE_SLEPC:
            continue
        lines = re.findall(r"^// test: ranks=([\d,]+)( quick)?(.*)$", source.read_text(), re.M)
        assert lines, f"{source} has no '// test:' line"
        for counts, quick, options in lines:
            for ranks in counts.split(","):
                name = f"{program.parent.name}/{program.name}{options} on {ranks}"
                yield pytest.param(program, int(ranks), options.split(), id=name,
                                   marks=[pytest.mark.quick] if quick else [])


@pytest.mark.parametrize("program, ranks, options", list(runs()))
def test_program(program, ranks, options, tmp_path):
    done = run(program, *options, "-malloc_dump", ranks=ranks, cwd=tmp_path)
    assert re.search(r"^ok ", done.stdout, re.M), "the program checked nothing"
    assert not re.search(r"^\[ *\d+\] *\d+ bytes", done.stdout + done.stderr, re.M), done.stdout
