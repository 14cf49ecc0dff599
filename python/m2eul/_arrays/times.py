"""The one reading of times: numbers, dates and ISO texts become counts of a unit."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._types import Array
from . import fills, stamps
from .operands import Operand, Part

# NumPy's own mark for an integer that is no time.
NO_TIME = np.iinfo(np.int64).min

# Units are whole numbers of attoseconds, which are the finest that NumPy has.
SECOND = 10**18
_UNITS = {"W": 604_800 * SECOND, "D": 86_400 * SECOND, "h": 3600 * SECOND, "m": 60 * SECOND}
_UNITS |= {name: 1000**k for k, name in enumerate(["as", "fs", "ps", "ns", "us", "ms", "s"])}
_NANOSECONDS_A_DAY = 86_400 * 10**9

# The texts that stand for a gap.
BLANKS = ("", "NaT")


class Times(NamedTuple):
    # Integers, or floats. Dates count from 1970.
    counts: Array
    # "numbers", "durations" or "dates". `None` if there is no time to tell by.
    kind: str | None
    # `None` for plain numbers.
    unit: int | None
    # Where there is no time, or `None`. NaN and `NO_TIME` need not be marked.
    missing: Any = None


def part(name: str) -> Part:
    return Part(name, (), "instant")


def is_text(x: Operand) -> bool:
    return x.data.dtype.kind in "OSUT"


def read_dates(texts: Array) -> tuple[Array, Array, Array]:
    """The day and the nanoseconds of each text of a row, and whether it is spelt as ISO at all.

    The day is `NO_TIME` if there is no such date.
    """
    letters: Any
    if texts.dtype.kind in "OT" or not texts.itemsize:
        letters = texts.tolist()
    elif texts.dtype.kind == "S":
        letters = np.ascontiguousarray(texts)[:, None].view(np.uint8)
    else:
        codes = np.ascontiguousarray(texts, texts.dtype.newbyteorder("="))[:, None].view(np.uint32)
        letters = codes.astype(np.uint8) if codes.max(initial=0) < 128 else texts.tolist()
    days, nanoseconds = _core.read_dates(letters)
    return days, nanoseconds, nanoseconds >= 0


def counted(x: Operand) -> Times:
    """The times of an operand that is in memory, along one axis."""
    data, name = np.asarray(x.data).ravel(), x.part.name
    flags = [np.broadcast_to(f, x.data.shape).ravel() for f in (x.gaps, x.mask) if f is not None]
    if is_text(x):
        times = _of_texts(data, name)
    elif data.dtype.kind in "Mm":
        times = of_numpy(data, name)
        x = x._replace(fills=tuple(_count_of(fill, times.unit) for fill in x.fills))
    else:
        times = Times(data, "numbers", None if x.scale is None else round(x.scale * SECOND))
    if x.fills:
        flags.append(fills.are_filled(times.counts, x.fills))
    if times.missing is not None:
        flags.append(times.missing)
    return times._replace(missing=np.any(flags, axis=0)) if flags else times


def of_numpy(data: Array, name: str) -> Times:
    unit, multiple = np.datetime_data(data.dtype)
    if unit in ("Y", "M"):
        if data.dtype.kind == "m":
            raise TypeError(f"{name} must not count months or years, which are of no one length")
        if np.any((data < np.datetime64(-(10**12), "Y")) | (data > np.datetime64(10**12, "Y"))):
            raise ValueError(f"{name} has a date that is too far off to count its days")
        data, unit, multiple = data.astype("M8[D]"), "D", 1
    counts = data.view(np.dtype(np.int64).newbyteorder(data.dtype.byteorder))
    size = None if unit == "generic" else multiple * _UNITS[unit]
    return Times(counts, "dates" if data.dtype.kind == "M" else "durations", size)


def _count_of(fill: Any, unit: int | None) -> Any:
    """The count that a fill value of dates stands for. A number is one already."""
    if fill.dtype.kind not in "Mm":
        return fill
    counts, _, size, _ = of_numpy(np.array([fill]), "a fill value")
    count, rest = divmod(int(counts[0]) * (size or 1), unit or 1)
    return count if not rest and abs(count) < 2**63 else NO_TIME


def _of_texts(texts: Array, name: str) -> Times:
    """ISO dates, or else numbers, as STK's files have."""
    days, nanoseconds, is_iso = read_dates(texts)
    others = [x.strip() for x in texts[~is_iso].astype(str).tolist()]
    if not is_iso.any() and all(x in BLANKS for x in others):
        return Times(np.full(len(texts), NO_TIME), None, None)
    if not is_iso.any() and all(x in BLANKS or _core.number(x) is not None for x in others):
        data, gaps, _ = stamps.read([None if x in BLANKS else _number(x) for x in others], name)
        return Times(data, "numbers", None, gaps)
    if other := next((x[:60] for x in others if x not in BLANKS), None):
        raise ValueError(f"{name} holds {other!r}, which is no ISO date: utc2et reads other kinds")
    if (nanoseconds >= _NANOSECONDS_A_DAY).any():
        raise ValueError(f"{name} holds a leap second: pass both time and at through utc2et first")
    # The coarsest unit that holds them reaches furthest.
    missing = days == NO_TIME
    days, nanoseconds = np.where(missing, 0, days), np.where(missing, 0, nanoseconds)
    step = next(step for step in (10**9, 1000, 1) if not (nanoseconds % step).any())
    if (int(abs(days).max()) + 1) * (_NANOSECONDS_A_DAY // step) >= 2**63:
        raise ValueError(f"{name} has nanoseconds, so it must lie between 1678 and 2262")
    counts = days * (_NANOSECONDS_A_DAY // step) + nanoseconds // step
    return Times(counts, "dates", step * _UNITS["ns"], missing)


def _number(text: str) -> float | None:
    return int(text) if re.fullmatch("[+-]?[0-9]{1,20}", text) else _core.number(text)


def in_unit(times: Times, unit: int) -> Array:
    """Packed int64 counts of a unit that divides their own, with `NO_TIME` where there is none.

    `OverflowError` if they do not fit, where NumPy would let them wrap round.
    """
    counts = marked(np.require(times.counts, np.int64, ["C", "A", "E"]), times.missing)
    if (factor := (times.unit or unit) // unit) == 1:
        return counts
    is_time = counts != NO_TIME
    if not (furthest := int(np.max(abs(counts), where=is_time, initial=0))):
        return counts
    if furthest * factor >= 2**63:
        raise OverflowError
    return np.where(is_time, counts * factor, NO_TIME)


def marked(counts: Array, missing: Any) -> Array:
    if missing is None:
        return counts
    return np.where(missing, np.nan if counts.dtype.kind == "f" else NO_TIME, counts)
