"""Runs an operation on arrays in memory, a block at a time.

The extension reads native float64 and float32 at any strides. Other input is copied for it in
small blocks. Even without copies a long call returns here between blocks, where Ctrl-C is seen.
"""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._errors import spice_error
from .blocks import blocks, is_flat
from .inputs import Operand, common_shape, operand
from .outputs import prepare

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from .._types import Array, Flags, Out
    from .call import Call

_COPIED_NUMBERS = 2**20
_READABLE = (np.dtype(np.float64), np.dtype(np.float32))


def compute(
    call: Call, operation: _core.Operation, values: Sequence[object], out: Out
) -> tuple[Any, ...]:
    """Return the results of `operation`, masked if any input is."""
    parts = operation.inputs
    operands = [operand(v, part, call.degrees) for v, part in zip(values, parts, strict=True)]
    arrays = [x.data for x in operands]
    shape = common_shape([array.shape for array in arrays], parts)
    results = prepare(out, operation.outputs, shape, arrays)
    operands = [x.broadcast_to(shape + part.shape) for x, part in zip(operands, parts, strict=True)]
    masked = any(x.mask is not None for x in operands)
    missing = np.zeros(shape, np.bool_) if masked else None

    if math.prod(shape):
        plain = [np.asarray(result) for result in results]
        threads = _core.thread_count(call.threads)
        kernel = partial(operation.stacks, nan=call.nan, threads=threads)
        done = 0
        for block in blocks(shape, _block_rows(operands, plain, len(shape), threads)):
            sources = [x.rows(block, len(shape)) for x in operands]
            try:
                skipped = _convert(kernel, sources, [r[block] for r in plain], operation.outputs)
            except _core.Fault as fault:
                name, long, row = fault.args
                index = tuple(map(int, np.unravel_index(done + row, shape))) if shape else None
                raise spice_error(name, long, index) from None
            if missing is not None:
                missing.reshape(-1)[done : done + len(sources[0].data)] = skipped
            done += len(sources[0].data)
        if call.continuous and shape:
            _pick_signs(plain[0])

    if not shape and out is None and not missing:
        return tuple(result if result.ndim else result.item() for result in results)
    return tuple(_with_mask(result, missing) for result in results)


def _block_rows(operands: list[Operand], results: list[Array], ndim: int, threads: int) -> int:
    """Many rows if the extension can use all the arrays as they are, and few if some are copied."""
    arrays = [x.data for x in operands] + results
    if all(map(_is_readable, operands)) and all(
        a.dtype.isnative and is_flat(a, ndim) for a in arrays
    ):
        return _core.ROWS_A_TURN * threads
    return _COPIED_NUMBERS // sum(math.prod(array.shape[ndim:]) for array in arrays)


def _convert(
    kernel: Callable[[list[Array], list[Array]], None],
    sources: list[Operand],
    results: list[Array],
    parts: Sequence[_core.Part],
) -> Flags | None:
    """Fill one block of the results. Masked rows get NaN, and are returned as flags."""
    masks = [x.mask.reshape(len(x.mask), -1).any(axis=1) for x in sources if x.mask is not None]
    skipped = np.any(masks, axis=0) if masks else None
    targets = [
        (result if result.dtype.isnative else np.empty(result.shape)).reshape(-1, *part.shape)
        for result, part in zip(results, parts, strict=True)
    ]
    kernel([_readable(x, skipped) for x in sources], targets)
    for result, target in zip(results, targets, strict=True):
        if skipped is not None:
            target[skipped] = False if target.dtype == np.bool_ else np.nan
        if not np.may_share_memory(result, target):
            result[...] = target.reshape(result.shape)
    return skipped


def _is_readable(x: Operand) -> bool:
    return x.data.dtype in _READABLE and x.scale == 1 and x.mask is None


def _readable(x: Operand, skipped: Flags | None) -> Array:
    """Rows that the extension can read, with a valid stand-in for each masked one."""
    if _is_readable(x):
        return x.data
    with np.errstate(all="ignore"):
        rows = x.data.astype(np.float64)
        if x.scale != 1:
            rows *= x.scale
    if skipped is not None:
        rows[skipped] = np.eye(rows.shape[1]) if rows.ndim == 3 else 1.0
    return rows


def _pick_signs(q: Array) -> None:
    series = _core.Series(q.shape[-2])
    for block in blocks(q.shape[:-1], _COPIED_NUMBERS // 4):
        packed = np.require(q[block], np.float64, ["C", "A"])
        series.follow(packed.reshape(-1))
        if not np.may_share_memory(packed, q):
            q[block] = packed


def _with_mask(result: Array, missing: Flags | None) -> Array:
    if missing is None:
        if type(result) is not np.ndarray and isinstance(result, np.ma.MaskedArray):
            result.mask = False
        return result
    masked = result if isinstance(result, np.ma.MaskedArray) else np.ma.MaskedArray(result)
    trailing = (1,) * (result.ndim - missing.ndim)
    masked.mask = False
    np.ma.getmaskarray(masked)[...] = missing.reshape(missing.shape + trailing)
    return masked
