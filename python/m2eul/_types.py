"""Names for annotations. Only type checkers import this module."""

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Unpack

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
ThreeFloats: TypeAlias = tuple[float, float, float]
ThreeArrays: TypeAlias = tuple[Floats, Floats, Floats]

Vector: TypeAlias = np.ndarray[tuple[int], Any] | Sequence[float]
Matrix: TypeAlias = np.ndarray[tuple[int, int], Any] | Sequence[Vector]
Vectors: TypeAlias = np.ndarray[tuple[int, int, Unpack[tuple[int, ...]]], Any] | Sequence[Vector]
Matrices: TypeAlias = (
    np.ndarray[tuple[int, int, int, Unpack[tuple[int, ...]]], Any] | Sequence[Matrix]
)

Axis: TypeAlias = int | np.integer[Any]
OnInvalid: TypeAlias = Literal["raise", "nan"]
Out: TypeAlias = Array | tuple[Array | None, ...] | None
Style: TypeAlias = Literal["wxyz", "xyzw", "engineering"]


class BulkOptions(TypedDict, total=False):
    out: Out
    threads: int | None


class LockOptions(BulkOptions, total=False):
    lock_tol: float
    on_invalid: OnInvalid


class AngleOptions(LockOptions, total=False):
    degrees: bool


class QuaternionOptions(AngleOptions, total=False):
    style: Style
