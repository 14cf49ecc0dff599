"""Matrices and poses that are written one row a line."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._names import groups
from ..._types import Floats
from ..common import forms
from ..common.rows import Rows
from ..common.table import Problem, Request


def starts_with_a_pose(sample: Floats) -> bool:
    """Whether the first four rows are one 4x4 pose."""
    first = sample[None, :4]
    return (
        first.shape == (1, 4, 4)
        and forms.is_homogeneous(first)[0]
        and forms.misfit(first.reshape(1, 16)) < 0.2
    )


def lines_of_a_matrix(sample: Floats, names: list[str] | None, request: Request) -> int:
    """How many lines make one attitude."""
    width = sample.shape[1]
    if request.form not in ("matrix", "pose") or request.columns:
        return 1
    if width == 3 and request.form == "matrix":
        return 3
    if width != 4 or (names and groups(names) and not request.ignore_names):
        return 1
    if starts_with_a_pose(sample):
        return 4
    if request.form == "pose":
        return 3
    if len(sample) > 2 and forms.misfit(sample[:3].reshape(1, 12)) < 1e-3:
        raise Problem("every three lines look like one 3x4 pose: if they are, use `input` pose")
    return 1


def gathered(parts: Iterator[Rows], count: int) -> Iterator[Rows]:
    """Makes one row of each `count` lines."""
    left: Rows | None = None
    for part in parts:
        rows = part if left is None else _joined(left, part)
        whole = len(rows.lines) // count * count
        early = late = None
        if rows.fault and rows.fault[0] < whole:
            early = rows.fault[0] // count, rows.fault[1]
        elif rows.fault:
            late = rows.fault[0] - whole, rows.fault[1]
        left = rows._replace(numbers=rows.numbers[whole:], lines=rows.lines[whole:], fault=late)
        numbers = rows.numbers[:whole].reshape(-1, count * rows.numbers.shape[1])
        yield rows._replace(numbers=numbers, lines=rows.lines[:whole:count], fault=early)
    if left and len(left.lines):
        raise Problem(
            f"{left.place(0)}: the last matrix has {len(left.lines)} of its {count} lines"
        )


def _joined(first: Rows, second: Rows) -> Rows:
    fault = first.fault
    if fault is None and second.fault:
        fault = len(first.lines) + second.fault[0], second.fault[1]
    numbers = np.concatenate([first.numbers, second.numbers])
    lines = np.concatenate([first.lines, second.lines])
    return second._replace(numbers=numbers, lines=lines, fault=fault)
