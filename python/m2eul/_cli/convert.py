"""From a batch of attitudes to its angles."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .. import SpiceError, m2q, q2m
from .arguments import Arguments
from .report import Problem
from .table import Batch

if TYPE_CHECKING:
    from .._types import Array, Floats, Style

# A quaternion further from unit length is invalid here, since it usually means wrong columns.
_NORMS = 0.9, 1.1


class Converter:
    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self._invalid = 0
        self._first_invalid = ""

    def angles(self, batch: Batch) -> Floats:
        """The (n, 3) angles of a batch, with NaN for its invalid rows if those are allowed."""
        arguments = self._arguments
        options: dict[str, Any] = {"on_invalid": "nan", "threads": arguments.threads}
        if batch.attitudes.ndim == 2:
            r = q2m(batch.attitudes, style=cast("Style", arguments.input), **options)
            norms = _norms(batch.attitudes)
            r[(norms < _NORMS[0]) | (norms > _NORMS[1])] = np.nan
        else:
            r = batch.attitudes[:, :3, :3]
        if arguments.transpose:
            r = r.swapaxes(1, 2)

        angles = np.empty((len(r), 3))
        options |= {"degrees": arguments.degrees, "lock_tol": arguments.lock_tol}
        arguments.convention.factor(r, angles, **options)

        invalid = np.flatnonzero(np.isnan(angles[:, 0]))
        if len(invalid) and not self._invalid:
            row = int(invalid[0])
            self._first_invalid = batch.blame(row, _reason(batch, row, r[row]))
            if arguments.on_invalid == "raise":
                raise Problem(
                    f"{self._first_invalid}\nTo go on past bad rows, use --on-invalid nan."
                )
        self._invalid += len(invalid)
        return angles

    def remarks(self) -> list[str]:
        summary = f"invalid rows written as NaN: {self._invalid}, first at {self._first_invalid}"
        return [summary] if self._invalid else []


def _norms(q: Array) -> Floats:
    with np.errstate(all="ignore"):
        q = np.asarray(q, np.float64)
        return cast("Floats", np.sqrt(np.einsum("...i,...i", q, q)))


def _reason(batch: Batch, row: int, r: Array) -> str:
    if batch.fault and batch.fault[0] == row:
        return batch.fault[1]
    if batch.attitudes.ndim == 2:
        norm = _norms(batch.attitudes[row])
        return f"the quaternion's norm is {norm:.6g}, outside {list(_NORMS)}"
    try:
        m2q(r)
    except SpiceError as error:
        return f"{error.short}: {error.long}"
    raise AssertionError("only a matrix that is no rotation gives NaN")
