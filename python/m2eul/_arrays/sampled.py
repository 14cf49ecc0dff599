"""The results of the functions that give a matrix at each time: `out`, masks and Dask."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._core import Function
from .._errors import SpiceError
from .._types import Array, Floats
from . import eager, lazy
from .operands import Operand, Part

MATRIX = Part("r", (3, 3), "number")


def masked_where_nan(result: Any) -> Any:
    is_missing = np.isnan(np.asarray(result)[..., 0, 0])
    return eager.with_mask(result, np.asarray(is_missing))


def deferred(function: Callable[..., Any], x: Operand, out: Any) -> Any:
    """`function` of each chunk of a Dask array, by the name of its part."""
    return lazy.defer(function, [x], x.data.shape, [MATRIX], out, {})[0]


def filled(
    fill: Callable[[Array, Floats], None],
    times: Array,
    mask: Any,
    out: Any,
    like: Function,
    others: Sequence[Any] = (),
) -> Any:
    """The result of `fill(times, matrices)`, which takes one axis of unmasked times.

    `like` is a native function from numbers to matrices, whose rules for `out` apply. Like
    `times`, the `others` are inputs that it must not overlap.
    """
    [result] = eager.results_of(like, [times], [MATRIX], out)
    target, flat = np.asarray(result), times.ravel()
    if out is not None and any(np.shares_memory(target, other) for other in others):
        raise ValueError("out for r must have memory of its own, but it overlaps an input")
    missing = None if mask is None else np.broadcast_to(mask, times.shape)
    rows = None if missing is None else np.flatnonzero(~missing)
    is_direct = rows is None and target.flags.carray and target.dtype == np.float64
    if rows is not None:
        flat = flat[rows]
    matrices = target.reshape(-1, 3, 3) if is_direct else np.empty((len(flat), 3, 3))
    try:
        fill(flat, matrices)
    except SpiceError as error:
        if error.index:
            row = error.index[0] if rows is None else rows[error.index[0]]
            error.index = tuple(map(int, np.unravel_index(row, times.shape))) or None
        raise
    if missing is not None:
        target[missing], target[~missing] = np.nan, matrices
    elif not is_direct:
        target[...] = matrices.reshape(target.shape)
    return eager.with_mask(result, missing)
