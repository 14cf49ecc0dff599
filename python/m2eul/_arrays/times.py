"""Arrays of times, as numbers that can be compared with no digit lost."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from .._types import Array
from . import fills
from .inputs import operand
from .operands import Operand, Part

# NumPy's own mark for an integer that is no time.
_NO_TIME = np.iinfo(np.int64).min


def plain(x: Operand) -> Array:
    """The times as one array, in seconds if they have a unit. Integers and dates stay so."""
    data = np.asarray(x.data)
    if data.dtype.kind in "fb" or x.scale not in (None, 1):
        return seconds(x)
    if not x.fills:
        return data
    return _without(data, fills.are_filled(data, x.fills))


def seconds(x: Operand) -> Array:
    """The same for times that are going to be floats."""
    data = np.asarray(x.data)
    return fills.as_floats(data, x.scale, x.fills) if x.scale or x.fills else data


def complete(x: Operand) -> Array:
    """As `plain`, with masked times made invalid."""
    return plain(x) if x.mask is None else _without(plain(x), x.mask)


def _without(times: Array, missing: Any) -> Array:
    if times.dtype.kind in "iu":
        return np.where(missing, _NO_TIME, times.astype(np.int64))
    return np.where(
        missing, np.array("NaT" if times.dtype.kind in "Mm" else "nan", times.dtype), times
    )


def gap_beside(max_gap: Any, time: Operand, at: Operand) -> Any:
    """`max_gap`, in seconds if the times have units. Either all three have one, or none has."""
    scales = [time.scale, at.scale]
    if max_gap is not None and not isinstance(max_gap, (np.timedelta64, datetime.timedelta)):
        x = operand(max_gap, Part("max_gap", (), "time"))
        if x.data.ndim:
            raise TypeError(f"max_gap must be one number, not of shape {x.data.shape}")
        max_gap = complete(x)[()]
        scales.append(x.scale)
    if None in scales and any(scales):
        raise TypeError("time, at and max_gap must all have units, or none of them")
    return max_gap


def comparable(time: Array, at: Array, max_gap: Any) -> tuple[Array, Array, float | None]:
    """Both as float64, or both as int64, with no digit lost, and `max_gap` in the same unit."""
    kinds = {time.dtype.kind, at.dtype.kind}
    if kinds in ({"M"}, {"m"}):
        return _dates(time, at, max_gap)
    if kinds & {"M", "m"}:
        raise TypeError(
            f"time and at must be both numbers or both datetime64, not {time.dtype} and {at.dtype}"
        )
    if isinstance(max_gap, (np.timedelta64, datetime.timedelta)):
        raise TypeError("max_gap must be a number, as time is, not a timedelta")
    if kinds <= {"i", "u"} and all(
        x.dtype.kind == "i" or x.max(initial=0) < 2**63 for x in (time, at)
    ):
        return _packed(time, np.int64), _packed(at, np.int64), max_gap
    if all(x.dtype.kind in "fb" and x.itemsize <= 8 for x in (time, at)) or not len(time):
        return _packed(time, np.float64), _packed(at, np.float64), max_gap
    # Floats have fewer digits than long integers do, but enough for the time since the start.
    start = float(time[0])
    origin = start if abs(start) > 2**52 or time.itemsize > 8 else 0.0
    return _since(origin, time), _since(origin, at), max_gap


def _packed(times: Array, dtype: Any) -> Array:
    return np.require(times, dtype, ["C", "A", "E"])


def _since(origin: float, times: Array) -> Array:
    if times.dtype.kind not in "iu":
        return _packed(times.astype(np.promote_types(times.dtype, np.float64)) - origin, np.float64)
    # Each half of an integer fits a float.
    whole = times.astype(np.uint64 if times.dtype.kind == "u" else np.int64)
    high, low = np.divmod(whole, whole.dtype.type(2**32))
    since: Array = (high * 2.0**32 - origin) + low
    return since if times.dtype.kind == "u" else np.where(whole == _NO_TIME, np.nan, since)


def _dates(time: Array, at: Array, max_gap: Any) -> tuple[Array, Array, float | None]:
    # Months and years are of no one length.
    dtype = np.result_type(time.dtype, at.dtype, np.dtype(f"{time.dtype.kind}8[D]"))
    if max_gap is not None:
        if hasattr(max_gap, "to_timedelta64"):
            max_gap = max_gap.to_timedelta64()
        if not isinstance(max_gap, (np.timedelta64, datetime.timedelta)):
            raise TypeError(f"max_gap must be a timedelta64, as time is {time.dtype}")
        max_gap = float(np.timedelta64(max_gap) / np.ones((), dtype.str.replace("M8", "m8")))
    return _ticks(time, dtype), _ticks(at, dtype), max_gap


def _ticks(dates: Array, dtype: Any) -> Array:
    finer = _packed(dates, dtype)
    # NumPy lets a date that does not fit wrap round.
    if dates.dtype != dtype and not np.array_equal(finer.astype(dates.dtype), dates, True):
        raise ValueError(f"time and at do not both fit {dtype}: give them one unit")
    return finer.view(np.int64)
