"""The steps of a table, whatever its format. A format only supplies its columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from . import forms
from .columns import Choice
from .table import Batch, Problem, Reason, Request, Table


class Slab(NamedTuple):
    """Some rows: the attitude's numbers, and the rest as in a `Batch`."""

    numbers: Array
    carried: list[Any]
    place: Callable[[int], str]
    done: int
    reason: Callable[[int], Reason | None] = lambda _: None
    advice: Callable[[int], str] = lambda _: ""


def table(
    name: str,
    request: Request,
    choice: Choice,
    carried: dict[int, str],
    slabs: Iterator[Callable[[], Slab]],
    size: int | None,
) -> Table:
    """`carried` has the other columns' names, by their places. Any thread may make a slab."""

    def batch(make: Callable[[], Slab]) -> Batch:
        numbers, others, place, done, unread, advice = make()
        if request.is_a_time:
            return Batch(numbers.sum(axis=1), others, place, unread, done)
        if numbers.shape[1:] in ((16,), (4, 4)):
            r, reason = _of_poses(numbers, request.transpose, place)
        else:
            numbers = forms.as_asked(numbers, request)
            r, reason = forms.matrices(numbers, request.form, choice.is_named)
        return Batch(r, others, place, lambda k: unread(k) or reason(k), done, advice=advice)

    jobs = (partial(batch, make) for make in slabs)
    remarks = [f"{name}: {remark}" for remark in choice.remarks]
    return Table(list(carried.values()), jobs, size, places=list(carried), remarks=remarks)


def names(header: Sequence[str] | None, columns: Sequence[int]) -> dict[int, str]:
    return {k: header[k] if header else f"column{k + 1}" for k in columns}


def _of_poses(numbers: Array, transpose: bool, place: Callable[[int], str]) -> forms.Matrices:
    """Sixteen numbers must be a pose, and one stored by columns must be transposed."""
    poses = numbers.reshape(-1, 4, 4)
    moves, good = abs(poses) > 1e-6, forms.is_homogeneous(poses)
    by_columns = good & moves[:, 3, :3].any(axis=1)
    if by_columns.any() and not transpose:
        raise Problem(
            f"{place(int(by_columns.argmax()))}: the translation is in the last row, "
            "so the pose is stored by columns: add `transpose`"
        )
    if numbers.ndim == 3:  # A stack may be 3x4 poses, padded with zeros.
        good |= (poses[:, 3] == 0).all(axis=1)
    r = np.where(good[:, None, None], poses[:, :3, :3], np.nan)
    return r, lambda row: None if good[row] else Reason("the 4x4 matrix does not end in 0, 0, 0, 1")
