"""Cuts a stack of any leading shape into runs of rows."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Iterator

    from .._types import Array


def blocks(shape: tuple[int, ...], limit: int) -> Iterator[tuple[Any, ...]]:
    """Indices of views that cover the leading `shape` in C order, each of at most `limit` rows."""
    if math.prod(shape) <= limit:
        yield (...,)
        return
    axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= limit)
    step = limit // math.prod(shape[axis + 1 :])
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step))


def is_flat(array: Array, ndim: int) -> bool:
    """Whether the first `ndim` axes can be merged with no copy."""
    if ndim <= 1:
        return True
    axes = [axis for axis in zip(array.shape[:ndim], array.strides, strict=False) if axis[0] != 1]
    return all(outer == size * inner for (_, outer), (size, inner) in pairwise(axes))
