"""From the numbers of an attitude, in any form, to its matrix."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from ..._errors import SpiceError
from ..._quaternion import m2q, q2m
from ..._types import Array, Flags, Floats, Style
from .table import Batch, Reason, Request

# How many numbers each form may have. The first is the usual.
COUNTS = {"matrix": (9, 16), "pose": (12, 16), "wxyz": (4,), "xyzw": (4,), "engineering": (4,)}

# A quaternion further from unit length is invalid here, since it usually means wrong columns.
_NORMS = 0.9, 1.1
_SHAPES = {9: (3, 3), 12: (3, 4), 16: (4, 4)}

# A stack of matrices, and a function that says why one of them is NaN.
Matrices = tuple[Array, Callable[[int], "Reason | None"]]


def as_asked(numbers: Array, request: Request) -> Array:
    """With `normalize`, quaternions of any length are made unit ones."""
    if not request.normalize or numbers.shape[1:] != (4,):
        return numbers
    with np.errstate(all="ignore"):
        q = np.asarray(numbers, np.float64)
        largest = abs(q).max(axis=1, keepdims=True)
        scaled = q / largest
        return np.where((largest > 0) & (largest < np.inf), scaled / _norms(scaled)[:, None], q)


def matrices(numbers: Array, form: str, is_named: bool = True) -> Matrices:
    """`is_named` says that the file itself calls these numbers an attitude."""
    if COUNTS[form] != (4,):
        return _block(numbers), lambda _: None
    r = q2m(numbers, style=cast("Style", form), on_invalid="nan", threads=1)
    norms = _norms(numbers)
    is_bad = (norms < _NORMS[0]) | (norms > _NORMS[1])
    if is_bad.any():
        r[is_bad] = np.nan

    def reason(row: int) -> Reason:
        fact = f"the quaternion's norm is {norms[row]:.6g}, outside {list(_NORMS)}"
        return Reason(fact, _seem_scaled(numbers, norms, row, is_named))

    return r, reason


def _seem_scaled(q: Array, norms: Floats, row: int, is_named: bool) -> bool:
    """Whether nearly all the rows have this one's norm. Wrong columns can too, if one of them is
    large and steady. So with no names to go by, the norm must hold while the parts change."""
    if not 0 < norms[row] < np.inf:
        return False
    with np.errstate(all="ignore"):
        is_alike = abs(norms / norms[row] - 1) < 0.01
    if is_alike.sum() < 0.9 * np.sum(norms > 0):
        return False
    largest = abs(np.asarray(q[is_alike], np.float64)).max(axis=1)
    return is_named or bool(np.ptp(largest) > 0.05 * norms[row])


def _block(numbers: Array) -> Array:
    """The upper left 3x3 of matrices, which may lie flat."""
    if numbers.ndim == 2:
        numbers = numbers.reshape(len(numbers), *_SHAPES[numbers.shape[1]])
    return numbers[:, :3, :3]


def _norms(q: Array) -> Floats:
    with np.errstate(all="ignore"):
        q = np.asarray(q, np.float64)
        return cast("Floats", np.sqrt(np.einsum("...i,...i", q, q)))


def misfit(numbers: Floats) -> float:
    """How far from a rotation the rows typically are. NaN if all are gaps, which tell nothing."""
    rows = numbers[np.isfinite(numbers).all(axis=1) & numbers.any(axis=1)]
    if not len(rows):
        return math.nan
    with np.errstate(all="ignore"):
        if rows.shape[1] == 4:
            return float(np.median(abs(_norms(rows) - 1)))
        r = _block(rows)
        return float(np.median(abs(r.swapaxes(1, 2) @ r - np.eye(3)).max(axis=(1, 2))))


def fits_better(one: float, other: float) -> bool:
    """Whether one misfit is so far below another that rounding cannot be the cause."""
    return other > 1e-4 + 10 * one


def is_homogeneous(poses: Array) -> Flags:
    """Which 4x4 matrices end in (0, 0, 0, 1), as a row or as a column."""
    small = abs(poses) < 1e-6
    ends = small[:, 3, :3].all(axis=1) | small[:, :3, 3].all(axis=1)
    return ends & (abs(poses[:, 3, 3] - 1) < 1e-6)


def why_invalid(batch: Batch, row: int, r: Array) -> Reason:
    """Where a bad row is, and what is wrong with it. `r` is its matrix as it was tested."""
    reason = batch.reason(row) or Reason("")
    if not (words := reason.words):
        try:
            m2q(r)
        except SpiceError as error:
            words = f"{error.short}: {error.long}"
    return reason._replace(words=f"{batch.place(row)}: {words}")
