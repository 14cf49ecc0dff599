"""A user's program, for the type checker alone. Strict mode also reports unused ignores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import m2eul

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

matrix, stack, grid = np.zeros((3, 3)), np.zeros((5, 3, 3)), np.zeros((2, 5, 3, 3))
quaternions, xform, xforms = np.ones((5, 4)), np.zeros((6, 6)), np.zeros((5, 6, 6))
nested = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]

assert_type(m2eul.m2eul(matrix, 3, 1, 3), tuple[float, float, float])
assert_type(m2eul.m2eul(nested, 3, 1, np.int8(3), degrees=True), tuple[float, float, float])
assert_type(m2eul.m2eul(stack, 3, 1, 3, on_invalid="nan"), tuple[Floats, Floats, Floats])
assert_type(m2eul.m2eul([nested], 3, 1, 3), tuple[Floats, Floats, Floats])
assert_type(m2eul.m2pointing(matrix), tuple[float, float, float])
assert_type(m2eul.m2pointing(grid), tuple[Floats, Floats, Floats])
assert_type(m2eul.q2eul([1.0, 0.0, 0.0, 0.0], 3, 2, 1), tuple[float, float, float])
assert_type(m2eul.q2eul(quaternions, 3, 2, 1, style="xyzw"), tuple[Floats, Floats, Floats])
assert_type(m2eul.isrot(matrix), bool)
assert_type(m2eul.gimbal_locked(stack, 3, 1, 3), Flags)
assert_type(m2eul.xf2eul(xform, 3, 1, 3), tuple[Floats, bool])
assert_type(m2eul.xf2eul(xforms, 3, 1, 3), tuple[Floats, Flags])
assert_type(m2eul.eul2m(*m2eul.m2eul(stack, 3, 1, 3), 3, 1, 3), Floats)
assert_type(m2eul.utc2et("2030-01-01"), float)
assert_type(m2eul.utc2et(["2030-01-01", None], on_invalid="nan"), Floats)
assert_type(m2eul.runtime_info()["threads"], int)

# An array of unknown shape may be one matrix or many.
unshaped: Floats = m2eul.rotate([0.1, 0.2], 3)
assert_type(m2eul.m2eul(unshaped, 3, 1, 3), tuple[Any, Any, Any])
assert_type(m2eul.isrot([unshaped, unshaped]), Any)

m2eul.m2eul(matrix, 3.0, 1, 3)  # type: ignore[call-overload]
m2eul.q2m([1, 0, 0, 0], style="zyxw")  # type: ignore[arg-type]
