"""Makes a call on arrays in memory. What must be copied is copied in small blocks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._core import Function, Series
from .._errors import SpiceError
from .._types import Array
from .blocks import blocks
from .fills import as_floats
from .inputs import unwrap
from .operands import Operand, Part

_COPIED_NUMBERS = 2**20
_ORDINARY = (np.dtype(np.float64), np.dtype(np.float32))


def compute(
    function: Function,
    operands: list[Operand],
    shape: tuple[int, ...],
    parts: list[Part],
    out: Any,
    settings: dict[str, Any],
) -> tuple[Any, ...]:
    """Return the results, masked if any input is."""
    results = function._results([x.data for x in operands], out)
    for result, part in zip(results, parts, strict=True):
        refuse_units(result, part)
    masked = any(x.mask is not None for x in operands)
    missing = np.zeros(shape, np.bool_) if masked else None
    if settings.get("continuous") and shape and not isinstance(settings["continuous"], Series):
        settings["continuous"] = Series(shape[-1])

    width = sum(math.prod(x.part.shape) for x in operands)
    limit = math.prod(shape) if all(map(_is_ordinary, operands)) else _COPIED_NUMBERS // width
    for block in blocks(shape, limit):
        skipped = None if missing is None else missing[block]
        targets = tuple(np.asarray(result)[block] for result in results)
        try:
            _convert(
                function, [_cut(x, shape, block) for x in operands], skipped, targets, settings
            )
        except SpiceError as error:
            if error.index and len(block) > 1:
                *outer, run, _ = block
                error.index = (*outer, run.start + error.index[0], *error.index[1:])
            raise

    if not shape and out is None and not missing:
        return tuple(result if result.ndim else result.item() for result in results)
    return tuple(with_mask(result, missing) for result in results)


def refuse_units(result: Array, part: Part) -> None:
    if type(result) is not np.ndarray and _has_unit(result, part):
        raise TypeError(f"out for {part.name} must be a NumPy array without units")


def _has_unit(result: Array, part: Part) -> bool:
    try:
        x = unwrap(result, part, "wxyz")
    except TypeError:
        return True
    return x.scale is not None or x.unit is not None


def _is_ordinary(x: Operand) -> bool:
    return x.data.dtype in _ORDINARY and x.scale in (None, 1) and x.mask is None and not x.fills


def _cut(x: Operand, shape: tuple[int, ...], block: tuple[Any, ...]) -> Operand:
    data, mask = (
        a if a is None else np.broadcast_to(a, shape + x.part.shape)[block]
        for a in (x.data, x.mask)
    )
    return x._replace(data=data, mask=mask)


def _convert(
    function: Function,
    operands: list[Operand],
    skipped: Array | None,
    out: tuple[Array, ...],
    settings: dict[str, Any],
) -> None:
    """Fill one block. Masked rows are noted in `skipped`, are not validated, and give NaN."""
    arrays = {}
    for x in operands:
        is_ready = _is_ordinary(x) and skipped is None
        arrays[x.part.name] = x.data if is_ready else as_floats(x.data, x.scale, x.fills)
    if skipped is None:
        function(**arrays, **settings, out=out)
        return
    for x in operands:
        if x.mask is not None:
            skipped |= x.mask.any(axis=tuple(range(skipped.ndim, x.mask.ndim)))
    for place, x in enumerate(operands):
        arrays[x.part.name][skipped] = _stand_in(x.part, place)
    function(**arrays, **{k: v for k, v in settings.items() if k != "continuous"}, out=out)
    if settings.get("continuous"):
        # Any bad row has been reported by now. A series must step over the masked ones as well.
        for array in arrays.values():
            array[skipped] = np.nan
        function(**arrays, **settings | {"on_invalid": "nan"}, out=out)
    for result in out:
        result[skipped] = False if result.dtype == np.bool_ else np.nan


def _stand_in(part: Part, place: int) -> Any:
    """A row that every operation accepts. Two vectors must not be parallel."""
    if len(part.shape) == 2:
        return np.eye(part.shape[0])
    return np.eye(part.shape[0])[place] if part.shape else 1.0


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
