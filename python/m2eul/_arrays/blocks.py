"""Cuts a stack of any leading shape into runs of rows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np


def blocks(shape: tuple[int, ...], limit: int) -> Iterator[tuple[Any, ...]]:
    """Indices of views that cover the leading `shape` in C order, each of at most `limit` rows."""
    if math.prod(shape) <= limit:
        yield (...,)
        return
    axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= limit)
    step = limit // math.prod(shape[axis + 1 :])
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step), ...)
