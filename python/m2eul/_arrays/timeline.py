"""Puts the times of samples and the times that are asked for on one line, for `interpolate`."""

from __future__ import annotations

import datetime
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._types import Array
from . import fills, stamps, times
from .inputs import operand
from .operands import Operand
from .times import NO_TIME, SECOND, Times


class Timeline(NamedTuple):
    """Both are float64, or both int64. All three are in `unit`."""

    time: Array
    at: Array
    max_gap: float | None
    unit: int | None

    def remark(self, row: int) -> str:
        """What to add to the error for a row of `at`. Two times may differ and yet print alike."""
        at = self.at[row].item()
        if at == NO_TIME or not math.isfinite(at):
            return ": it is missing, or not finite"
        if not len(self.time):
            return ""
        first, last = self.time[0].item(), self.time[-1].item()
        if first <= at <= last:
            return f" (a count is {self.unit / SECOND:g} s)" if self.unit else ""
        distance, side = (
            (first - at, "before the first") if at < first else (at - last, "after the last")
        )
        size = f"{distance * self.unit / SECOND:.3g} s" if self.unit else f"{distance:.3g}"
        return f": it is {size} {side}"


def check_zones(time: Operand, at: Operand) -> None:
    """A text that ends in Z may stand beside either kind, for AEM files spell any scale so."""
    if (time.is_zoned or at.is_zoned) and (_is_naive(time) or _is_naive(at)):
        raise TypeError("time and at must both have a time zone, or neither")


def _is_naive(x: Operand) -> bool:
    if times.is_text(x):
        texts = (text.strip() for text in np.ravel(x.data).astype(str).tolist())
        return any(text not in times.BLANKS and text[-1] != "Z" for text in texts)
    return x.data.dtype.kind == "M" and not x.is_zoned and not np.isnat(x.data).all()


def shared(time: Times, at: Times, max_gap: Any) -> Timeline:
    kinds = {x.kind for x in (time, at) if x.kind}
    if len(kinds) > 1:
        given = f"{time.kind} and {at.kind}"
        raise TypeError(f"time and at must be both numbers or both dates, not {given}")
    if kinds == {"numbers"} or not (kinds or _is_duration(max_gap)):
        return _of_numbers(time, at, max_gap)
    if max_gap is not None and not _is_duration(max_gap):
        raise TypeError(f"max_gap must be a timedelta64, as the times are {kinds.pop()}")
    unit = math.gcd(time.unit or 0, at.unit or 0) or None
    try:
        counts = [times.in_unit(x, unit or 1) for x in (time, at)]
    except OverflowError:
        message = "time and at do not both fit the finer of their units: give them one unit"
        raise ValueError(message) from None
    return Timeline(counts[0], counts[1], None if max_gap is None else _length(max_gap, unit), unit)


def _is_duration(value: Any) -> bool:
    return isinstance(value, (np.timedelta64, datetime.timedelta))


def _length(duration: Any, unit: int | None) -> float:
    counts, _, size, _ = times.of_numpy(np.array([stamps.timedelta64(duration)]), "max_gap")
    if counts[0] == NO_TIME:
        return math.nan
    return int(counts[0]) * size / unit if size and unit else float(counts[0])


def _of_numbers(time: Times, at: Times, max_gap: Any) -> Timeline:
    units = [x.unit for x in (time, at) if x.kind]
    # Floats are rounded anyway, so it is they that change their unit.
    unit = min((x.unit for x in (time, at) if x.unit and _is_integer(x)), default=time.unit)
    if _is_duration(max_gap):
        if unit is None:
            raise TypeError("max_gap must be a number, as time is, not a timedelta")
        max_gap = _length(max_gap, unit)
    elif max_gap is not None:
        max_gap, own_unit = _one_number(max_gap)
        max_gap *= (own_unit or 1) / (unit or 1)
        units.append(own_unit)
    if None in units and any(units):
        raise TypeError("time, at and max_gap must all have units, or none of them")

    both = [_converted(x, unit) for x in (time, at)]
    if all(map(_fits_int64, both)):
        counts = [times.in_unit(x, unit or 1) for x in both]
    else:
        origin = _origin(*both)
        counts = [times.marked(_since(origin, x.counts), x.missing) for x in both]
    return Timeline(counts[0], counts[1], max_gap, unit)


def _one_number(max_gap: Any) -> tuple[float, int | None]:
    x = operand(max_gap, times.part("max_gap"))
    if x.data.ndim or x.data.dtype.kind not in "fiub":
        raise TypeError(f"max_gap must be one number, not {x.data.dtype} of shape {x.data.shape}")
    counts, _, unit, missing = times.counted(x)
    return math.nan if np.any(missing) else float(counts[0]), unit


def _is_integer(x: Times) -> bool:
    return x.counts.dtype.kind in "iu"


def _fits_int64(x: Times) -> bool:
    if x.counts.dtype.kind != "u":
        return x.counts.dtype.kind == "i"
    return int(x.counts.max(initial=0, where=x.missing is None or ~x.missing)) < 2**63


def _converted(x: Times, unit: int | None) -> Times:
    if not unit or not x.unit or x.unit == unit:
        return x
    if x.unit % unit == 0 and _fits_int64(x):
        with suppress(OverflowError):
            return Times(times.in_unit(x, unit), x.kind, unit)
    return x._replace(counts=fills.as_floats(x.counts, x.unit / unit, ()), unit=unit)


def _origin(time: Times, at: Times) -> float:
    """Floats have fewer digits than long integers do, but enough for the time since the start."""
    start = float(time.counts[0]) if len(time.counts) else 0.0
    has_long = abs(start) > 2**52 and any(
        _is_integer(x) or x.counts.itemsize > 8 for x in (time, at)
    )
    return start if has_long or time.counts.itemsize > 8 else 0.0


def _since(origin: float, counts: Array) -> Array:
    if counts.dtype.kind not in "iu":
        if origin:
            counts = counts.astype(np.promote_types(counts.dtype, np.float64)) - origin
        return np.require(counts, np.float64, ["C", "A", "E"])
    # Each half of an integer fits a float.
    whole = counts.astype(np.uint64 if counts.dtype.kind == "u" else np.int64)
    high, low = np.divmod(whole, whole.dtype.type(2**32))
    since: Array = (high * 2.0**32 - origin) + low
    return since if counts.dtype.kind == "u" else np.where(whole == NO_TIME, np.nan, since)
