"""The steps of a table, whatever its format. A format only supplies its columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..._types import Array
from . import forms
from .columns import Choice
from .table import Batch, Job, Problem, Reason, Request, Table


def table(
    name: str,
    request: Request,
    choice: Choice,
    carried: dict[int, str],
    jobs: Iterator[Job],
    size: int | None,
) -> Table:
    """`carried` has the other columns' names, by their places. In the batches that `jobs` make, `r`
    is still the attitude's numbers, in whatever form the file has them."""

    def batch(job: Job) -> Batch:
        read = job()
        if request.is_a_time:
            return replace(read, r=read.r.sum(axis=1))
        if read.r.shape[1:] in ((16,), (4, 4)):
            r, reason = _of_poses(read.r, request.transpose, read.place)
        else:
            numbers = forms.as_asked(read.r, request)
            r, reason = forms.matrices(numbers, request.form, choice.is_named)
        return replace(read, r=r, reason=lambda k: read.reason(k) or reason(k))

    turned = (partial(batch, job) for job in jobs)
    remarks = [f"{name}: {remark}" for remark in choice.remarks]
    return Table(list(carried.values()), turned, size, places=list(carried), remarks=remarks)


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
