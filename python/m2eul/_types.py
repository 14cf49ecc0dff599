"""Names for annotations."""

import datetime
import os
from collections.abc import Sequence
from typing import Any, Literal, NoReturn, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
ThreeFloats: TypeAlias = tuple[float, float, float]
ThreeArrays: TypeAlias = tuple[Floats, Floats, Floats]

Vector: TypeAlias = np.ndarray[tuple[int], Any] | Sequence[float]
Matrix: TypeAlias = np.ndarray[tuple[int, int], Any] | Sequence[Vector]
# Only a shape that is not known can be taken for this one. Results for it are left untyped.
_Unknown: TypeAlias = np.ndarray[tuple[NoReturn, NoReturn, NoReturn, NoReturn], Any]
Unshaped: TypeAlias = _Unknown | Sequence[_Unknown]

Date: TypeAlias = str | datetime.date | np.datetime64
Instants: TypeAlias = ArrayLike | Date | Sequence[Any]
File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

# The name of a method of `Kernels`, and its own arguments other than its times.
Question: TypeAlias = tuple[Any, ...]

Axis: TypeAlias = int | np.integer[Any]
OnInvalid: TypeAlias = Literal["raise", "nan"]
Out: TypeAlias = Array | tuple[Array | None, ...] | None
Style: TypeAlias = Literal["wxyz", "xyzw", "engineering"]


class BulkOptions(TypedDict, total=False):
    out: Out
    threads: int | None


class CheckedOptions(BulkOptions, total=False):
    on_invalid: OnInvalid


class DateOptions(TypedDict, total=False):
    on_invalid: OnInvalid
    threads: int | None


class TurnOptions(CheckedOptions, total=False):
    degrees: bool


class LockOptions(CheckedOptions, total=False):
    lock_tol: float


class AngleOptions(LockOptions, total=False):
    degrees: bool


class SeriesOptions(AngleOptions, total=False):
    continuous: bool


class QuaternionOptions(SeriesOptions, total=False):
    style: Style
