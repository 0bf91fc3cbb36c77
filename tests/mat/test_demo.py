import re

from harness import run


def test_demo_prints_a_round_off_error_and_its_time():
    output = run("tutorials/demo").stdout
    assert float(re.search(r"relative error +(\S+)", output)[1]) <= 1e-13
    assert float(re.search(r"product time +(\S+) s", output)[1]) > 0
