"""The one route for results: `out`, masks and Dask. Any copy is made in small blocks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._errors import SpiceError
from .._types import Array
from .inputs import unwrap
from .lazy import defer
from .operands import Operand, Part, is_lazy

_COPIED_NUMBERS = 2**20
_GAPS = {"f": np.nan, "b": False, "U": "", "M": "NaT"}


class Work(NamedTuple):
    # It fills an array for each result from operands with no masks: `fill(operands, out)`.
    fill: Callable[[list[Operand], tuple[Array, ...]], object]
    # It makes the whole call again, on a chunk of each operand by its name.
    of_chunks: Callable[..., Any]
    gives: Sequence[Part]
    # For a series, this fills them once more, and steps over the rows that are NaN.
    follow: Callable[[list[Operand], tuple[Array, ...]], object] | None = None


def results(
    work: Work,
    operands: list[Operand],
    shape: tuple[int, ...],
    out: Any,
    others: Sequence[Any] = (),
) -> tuple[Any, ...]:
    """They are lazy or masked if any operand is. The `others` must not overlap `out` either."""
    if any(is_lazy(x.data) for x in operands):
        if out is not None:
            raise TypeError(
                "out must be None for Dask input: store the results with dask.array.store"
            )
        return defer(work.of_chunks, operands, len(shape), work.gives, work.follow is not None)
    wanted = [(part.name, shape + part.shape, part.kind == "flag") for part in work.gives]
    if dtype := work.gives[0].dtype:
        found = [np.empty(shape, dtype)]
    else:
        found = _core.results_for([*(x.data for x in operands), *others], wanted, out)
    for result, part in zip(found, work.gives, strict=True):
        if type(result) is not np.ndarray and _has_unit(result, part):
            raise TypeError(f"out for {part.name} must be a NumPy array without units")

    is_masked = any(x.mask is not None for x in operands)
    missing = np.zeros(shape, np.bool_) if is_masked else None
    width = sum(math.prod(x.part.shape) for x in operands)
    is_ready = not is_masked and all(x.is_ordinary() for x in operands)
    for block in blocks(shape, math.prod(shape) if is_ready else _COPIED_NUMBERS // width):
        cut = [_cut(x, shape, block) for x in operands]
        targets = tuple(np.asarray(result)[block] for result in found)
        with reindexed(lambda index: _in_stack(index, block)):  # noqa: B023
            if missing is None:
                (work.follow or work.fill)(cut, targets)
            else:
                _fill_unmasked(work, cut, missing[block], targets)

    if not shape and out is None and not missing:
        return tuple(result if result.ndim else result.item() for result in found)
    return tuple(with_mask(result, missing) for result in found)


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


def _in_stack(index: tuple[int, ...], block: tuple[Any, ...]) -> tuple[int, ...]:
    return (*block[:-2], block[-2].start + index[0], *index[1:]) if len(block) > 1 else index


@contextmanager
def reindexed(place_of: Callable[[tuple[int, ...]], Any]) -> Iterator[None]:
    """Make the index of a bad row refer to the caller's stack."""
    try:
        yield
    except SpiceError as error:
        if error.index:
            error.index = tuple(map(int, place_of(error.index))) or None
        raise


def _has_unit(result: Array, part: Part) -> bool:
    try:
        x = unwrap(result, part, "wxyz")
    except TypeError:
        return True
    return x.scale is not None or x.unit is not None


def _cut(x: Operand, shape: tuple[int, ...], block: tuple[Any, ...]) -> Operand:
    data, mask = (
        a if a is None else np.broadcast_to(a, shape + x.part.shape)[block]
        for a in (x.data, x.mask)
    )
    return x._replace(data=data, mask=mask)


def _fill_unmasked(
    work: Work, operands: list[Operand], skipped: Array, out: tuple[Array, ...]
) -> None:
    """Masked rows are noted in `skipped`, are not validated, and give NaN."""
    for x in operands:
        if x.mask is not None:
            skipped |= x.mask.any(axis=tuple(range(skipped.ndim, x.mask.ndim)))
    kept = ~skipped
    rows = tuple(np.empty((kept.sum(), *x.shape[kept.ndim :]), x.dtype) for x in out)
    with reindexed(lambda index: np.argwhere(kept)[index[0]]):
        work.fill([x._replace(data=x.data[kept], mask=None) for x in operands], rows)
    for result, found in zip(out, rows, strict=True):
        result[kept], result[skipped] = found, _GAPS[result.dtype.kind]
    if work.follow:
        [x] = operands
        gaps = np.expand_dims(skipped, tuple(range(skipped.ndim, x.data.ndim)))
        work.follow([x._replace(data=np.where(gaps, np.nan, x.data))], out)


def with_mask(result: Any, missing: Array | None) -> Any:
    if not hasattr(result, "mask"):
        if missing is None:
            return result
        result = np.ma.MaskedArray(result)
    if not isinstance(result.mask, np.ndarray):
        result.mask = False
    # Written into, even a hard mask gives way.
    flags = False if missing is None else missing[(..., *[None] * (result.ndim - missing.ndim))]
    result.mask[...] = flags
    return result
