"""Writes src/spice/load/built_in.rs: the facts that SPICE knows with no kernel loaded."""

import ctypes
import struct
from pathlib import Path

import erfa
import spiceypy

HEAD = """\
//! What SPICE N0067 knows with no kernel loaded. scripts/tabulate_built_ins.py writes this file.

use crate::Matrix;
"""


def table(remark: str, name: str, kind: str, rows: list[str], width: int = 100) -> str:
    lines = [""]
    for row in rows:
        if lines[-1] and len(lines[-1]) + len(row) + 5 > width:
            lines.append("")
        lines[-1] += f" {row},"
    body = "".join(f"   {line}\n" for line in lines)
    item = f"pub(in crate::spice) static {name}: [{kind}; {len(rows)}]"
    return f"\n/// {remark}\n#[rustfmt::skip]\n{item} = [\n{body}];\n"


def frames() -> str:
    inertial, others = [], []
    for code in spiceypy.bltfrm(-1):
        name, (centre, kind, class_id) = spiceypy.frmnam(code), spiceypy.frinfo(code)
        if kind == 1:
            assert code == len(inertial) + 1
            inertial.append(f'("{name}", {(spiceypy.pxform("J2000", name, 0) + 0).tolist()})')
        elif name.startswith("IAU_"):
            assert (kind, class_id) == (2, centre)
            others.append(f'({code}, "{name[4:]}", {centre})')
        else:
            assert name in ("EARTH_FIXED", "ITRF93")
    remark = "The inertial frames, from the code 1 on, with the matrix from J2000 to each."
    text = table(remark, "INERTIAL", "(&str, Matrix)", inertial)
    remark = "The code of each frame IAU_..., the rest of its name, and its body."
    return text + table(remark, "BODY_FRAMES", "(i32, &str, i32)", others)


def bodies() -> str:
    """SpiceyPy has no function that lists them."""
    room, width, count = 2000, 36, ctypes.c_int()
    names, folded = (ctypes.create_string_buffer(room * width) for _ in range(2))
    codes, size = (ctypes.c_int * room)(), ctypes.byref(ctypes.c_int(room))
    library = spiceypy.utils.libspicehelper.libspice
    library.zzbodget_(size, names, folded, codes, ctypes.byref(count), width, width)
    texts = (folded.raw[k * width :][:width].decode().strip() for k in range(count.value))
    rows = [f'("{name}", {code})' for name, code in zip(texts, codes, strict=False)]
    return table("The names of bodies, with their codes.", "BODIES", "(&str, i32)", rows)


def nutation() -> str:
    """The published series, from ERFA's copy. No function of that lists it either."""
    library = Path(erfa.ufunc.__file__).read_bytes()
    start = library.index(struct.pack("<2d", -171996.0, -174.2)) - 24
    terms = struct.iter_unpack("<5i4x4d", library[start : start + 106 * 56])
    rows = [f"({list(term[:5])}, {list(term[5:])})".replace(", ", ",") for term in terms]
    remark = (
        "The IAU's nutation of 1980 (Seidelmann 1982): the multiples of five arguments. Then in\n"
        "/// 0.1 mas, each with its change in a century: longitude's sine, and obliquity's cosine."
    )
    return table(remark, "NUTATION", "([i8; 5], [f64; 4])", rows)


if __name__ == "__main__":
    (Path(__file__).parents[1] / "src/spice/load/built_in.rs").write_text(
        HEAD + frames() + bodies() + nutation()
    )
