"""Nothing in the Rust imports upward. import-linter checks the same of the Python."""

import re
from pathlib import Path

import pytest

import m2eul

SRC = Path(__file__).parents[2] / "src"
CRATE = ["python", "text", "spice", "bulk single", "interpolation", "continuity", "driver", "math"]
CRATE += ["search simd"]


def layers(folder):
    """The modules in each row of the folder's table, from the top down."""
    if folder == SRC:
        return [row.split() for row in CRATE]
    cells = re.findall(r"^//!? \| (`.*?) \|", (folder / "mod.rs").read_text("utf-8"), re.MULTILINE)
    return [re.findall(r"`(\w+)`", cell) for cell in cells]


@pytest.mark.parametrize("name", ["", "python", "python/cspice", "spice", "spice/frames"])
def test_each_module_uses_only_those_beside_or_below_it(name):
    folder, above, checked = SRC / name, set(), 0
    root = "crate::" + "".join(f"{part}::" for part in Path(name).parts)
    for row in layers(folder):
        for module in row:
            for path in [*folder.glob(f"{module}.rs"), *folder.glob(f"{module}/**/*.rs")]:
                code = re.sub("//.*", "", path.read_text("utf-8"))
                start = f"{root}|super::" if path.parent == folder else root
                assert above.isdisjoint(re.findall(rf"(?:{start})(\w+)", code)), path
                checked += 1
        above.update(row)
    assert checked >= 3


def test_the_engine_knows_nothing_of_cspice_or_python():
    texts = [path.read_text("utf-8") for path in (SRC / "spice").rglob("*.rs")]
    assert len(texts) > 20
    assert [
        word for text in texts for word in re.findall("CSPICE|SpiceyPy|pyo3|unsafe", text)
    ] == []


def test_no_module_takes_a_function_from_the_package_itself():
    paths = list((SRC.parent / "python/m2eul").rglob("*.py"))
    imports = [re.findall(r"^ *from \.+ import (\w+)", x.read_text("utf-8"), re.M) for x in paths]
    assert len(paths) > 50
    assert {name for names in imports for name in names}.isdisjoint(m2eul.__all__)
