"""arguments.c leaves out no public function of the Mat or the PC."""
import re

from harness import ROOT


def test_every_public_function_is_tried():
    headers = "".join((ROOT / "include" / name).read_text()
                      for name in ("freespace.h", "freespacepc.h"))
    public = set(re.findall(r"EXTERN PetscErrorCode ((?:Mat|PC)\w+)\(", headers))
    source = (ROOT / "tests/mat/arguments.c").read_text()
    tried = set(re.findall(r"\w+", " ".join(re.findall(r"^  (?:FIRST|PAIR)\(.*", source, re.M))))
    compared = set(re.findall(r"DISAGREES\((\w+)", source))
    assert len(public) > 50
    assert public - tried == set()
    assert {name for name in public if re.search("Set(?!Up)", name)} - compared == set()
