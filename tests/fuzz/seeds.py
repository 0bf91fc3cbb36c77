"""Usage: seeds.py npy|cube DIRECTORY. Writes valid files for a fuzzer to start from."""
import gzip
import io
import sys
from pathlib import Path

import numpy as np

CUBE = """freespace psi, real and imaginary parts
OUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z
{atoms} -1.000000-12.500000 0.25{values}
{nx} 0.5 0.0 0.0
1 0.0 0.3 0.4
{nz} 0.0 -0.4 0.3
8 8.0 0.0 0.1 0.2
{orbitals}"""
ROW = " 1.0E-01-2.0E-01 0.33004-101\n1.5D-03\t7 .5e+30\n"


def npy_seeds():
    types = "<f8 >f8 <f4 >f2 g <c16 >c8 i1 <i2 >i4 <i8 u1 >u2 <u4 <u8 ?".split()
    shapes = [(5,), (2, 3), (2, 3, 2), (2, 1, 2, 3)]
    for i, dtype in enumerate(types):
        array = np.ones(shapes[i % 4], dtype, order="CF"[i // 4 % 2])
        stream = io.BytesIO()
        np.lib.format.write_array(stream, array, version=(i % 3 + 1, 0))
        yield stream.getvalue()


def cube_seeds():
    plain = CUBE.format(atoms=1, values="", nx=2, nz=3, orbitals="") + ROW
    for encoding in ("ascii", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        yield plain.encode(encoding)
    yield gzip.compress(plain[:99].encode()) + gzip.compress(plain[99:].encode())
    yield plain.replace("\n", "\r\n").encode()
    yield (CUBE.format(atoms=1, values=" 2", nx=-2, nz=3, orbitals="") + 2 * ROW).encode()
    yield (CUBE.format(atoms=-1, values="", nx=2, nz=3, orbitals="2 5\n6\n") + 2 * ROW).encode()
    yield (CUBE.format(atoms=1, values="", nx=2, nz=45, orbitals="") + 15 * ROW).encode()


if __name__ == "__main__":
    directory = Path(sys.argv[2])
    directory.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate({"npy": npy_seeds, "cube": cube_seeds}[sys.argv[1]]()):
        (directory / f"seed-{number}").write_bytes(seed)
