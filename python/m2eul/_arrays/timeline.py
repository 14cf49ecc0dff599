"""Puts the times of samples and the times that are asked for on one line, for `interpolate`."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _core
from .._types import Array
from . import fills, times
from .operands import Operand
from .times import NO_TIME, SECOND, Tick


def shared(
    time: Operand, at: Operand, max_gap: Any
) -> tuple[Array, Array, float | None, int | None]:
    """The three in one unit, and its size. The first two are both float64, or both int64."""
    zones = {x.unit.is_zoned for x in (time, at) if np.any(x.data != NO_TIME)}
    if zones >= {True, False}:
        raise TypeError("time and at must both have a time zone, or neither")
    kinds = {x.unit.kind for x in (time, at) if x.unit.kind}
    if len(kinds) > 1:
        given = f"{time.unit.kind} and {at.unit.kind}"
        raise TypeError(f"time and at must be both numbers or both dates, not {given}")
    gap = None if max_gap is None else times.read(max_gap, "max_gap")
    if gap and (gap.data.ndim or gap.unit.kind in ("dates", "texts")):
        raise TypeError(
            f"max_gap must be one number, not {gap.unit.kind} of shape {gap.data.shape}"
        )
    is_duration = gap is not None and gap.unit.kind == "durations"
    if kinds == {"numbers"} or not (kinds or is_duration):
        size = _size_of_numbers(time, at, gap)
        return *_of_numbers(time, at, size), _length(gap, size), size
    if gap and not is_duration:
        raise TypeError(f"max_gap must be a timedelta64, as the times are {kinds.pop()}")
    size = math.gcd(time.unit.size or 0, at.unit.size or 0) or None
    try:
        return (
            times.in_unit(time, size or 1),
            times.in_unit(at, size or 1),
            _length(gap, size),
            size,
        )
    except OverflowError:
        message = "time and at do not both fit the finer of their units: give them one unit"
        raise ValueError(message) from None


def misspelling(x: Operand, row: Any) -> str:
    """What to add to the error for a text that looks like a date, and is none."""
    text = str(x.data[row : row + 1].astype(str)[0]) if x.unit.kind == "texts" else ""
    why = _core.why_no_date(text) if text[:4].isdigit() and _core.number(text) is None else None
    return f": in {text!r}, {why}" if why else ""


def remark(time: Array, at: Any, size: int | None) -> str:
    """What to add to the error for one time. Two times may differ and yet print alike."""
    if at == NO_TIME or not math.isfinite(at):
        return ": it is missing, or not finite"
    if not len(time):
        return ""
    first, last = time[0].item(), time[-1].item()
    if first <= at <= last:
        return f" (a count is {size / SECOND:g} s)" if size else ""
    distance, side = (
        (first - at, "before the first") if at < first else (at - last, "after the last")
    )
    return (
        f": it is {distance * size / SECOND:.3g} s {side}"
        if size
        else f": it is {distance:.3g} {side}"
    )


def _length(gap: Operand | None, size: int | None) -> float | None:
    if gap is None:
        return None
    if gap.mask or gap.data == times.gap_in(gap.data):
        return math.nan
    return float(gap.data.item() * gap.unit.size / size if gap.unit.size and size else gap.data)


def _size_of_numbers(time: Operand, at: Operand, gap: Operand | None) -> int | None:
    # Floats are rounded anyway, so it is they that change their unit.
    whole = (x.unit.size for x in (time, at) if x.unit.size and x.data.dtype.kind in "iu")
    size: int | None = min(whole, default=time.unit.size)
    if gap and gap.unit.kind == "durations" and size is None:
        raise TypeError("max_gap must be a number, as time is, not a timedelta")
    sizes = [x.unit.size for x in (time, at, gap) if x and x.unit.kind == "numbers"]
    if None in sizes and any(sizes):
        raise TypeError("time, at and max_gap must all have units, or none of them")
    return size


def _of_numbers(time: Operand, at: Operand, size: int | None) -> tuple[Array, Array]:
    known, wanted = _converted(time, size), _converted(at, size)
    if known.dtype == wanted.dtype == np.int64:
        return known, wanted
    # Floats have fewer digits than long integers do, but enough for the time since the start.
    start = float(known[0]) if len(known) else 0.0
    has_long = abs(start) > 2**52 and any(
        x.dtype.kind in "iu" or x.itemsize > 8 for x in (known, wanted)
    )
    origin = start if has_long or known.itemsize > 8 else 0.0
    return _since(origin, known), _since(origin, wanted)


def _converted(x: Operand, size: int | None) -> Array:
    unit: Tick = x.unit
    if not size or unit.size in (None, size):
        return np.asarray(x.data)
    if x.unit.size % size == 0 and x.data.dtype == np.int64:
        with suppress(OverflowError):
            return times.in_unit(x, size)
    return np.asarray(fills.as_floats(x.data, x.unit.size / size, (times.gap_in(x.data),)))


def _since(origin: float, ticks: Array) -> Array:
    if ticks.dtype.kind == "f":
        wide = ticks.astype(np.promote_types(ticks.dtype, np.float64)) - origin if origin else ticks
        return wide.astype(np.float64, copy=False)
    # Each half of an integer fits a float.
    high, low = np.divmod(ticks, ticks.dtype.type(2**32))
    return np.where(ticks == times.gap_in(ticks), np.nan, (high * 2.0**32 - origin) + low)
