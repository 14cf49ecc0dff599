"""From dates to ephemeris time. What is not ISO is SpiceyPy's to read."""

from __future__ import annotations

import math
import re

import numpy as np

from .._arrays import times
from .._arrays.operands import Operand
from .._core import LeapSeconds
from .._errors import SpiceError, spice_error
from .._types import Array, Floats, OnInvalid
from .leap_seconds import leap_seconds
from .toolkit import toolkit

# No time is longer, and CSPICE reads only the start of a text that is.
_LONGEST = 200
# In a second. A day has more than 2**63 of any finer unit.
_PICOSECONDS = 10**12


def fill(on_invalid: OnInvalid, threads: int | None, dates: Operand, et: Floats) -> None:
    table = leap_seconds()
    if times.is_text(dates):
        _fill_from_texts(table, dates.data, et, on_invalid)
        return
    table.fill_from_counts(*_counts(times.counted(dates)), et, threads)
    if on_invalid == "raise" and (is_bad := np.isnan(et)).any():
        raise spice_error("BADTIMESTRING", "the date is missing (NaT)", [int(is_bad.argmax())])


def _counts(dates: times.Times) -> tuple[Array, int]:
    """The counts, and how many make a second."""
    unit = math.gcd(dates.unit or 0, times.SECOND)
    try:
        counts, per_second = times.in_unit(dates, unit), times.SECOND // unit
    except OverflowError:
        raise ValueError("utcstr has a date that is too far off to count its seconds") from None
    if (step := per_second // math.gcd(per_second, _PICOSECONDS)) > 1:
        counts = np.where(counts == times.NO_TIME, counts, counts // step)
    return counts, per_second // step


def _fill_from_texts(table: LeapSeconds, texts: Array, et: Floats, on_invalid: OnInvalid) -> None:
    days, nanoseconds, is_iso = times.read_dates(texts)
    table.fill_from_dates(days, nanoseconds, et)
    for row in np.flatnonzero(np.isnan(et)).tolist():
        text = texts[row]
        text = (text.decode(errors="replace") if isinstance(text, bytes) else str(text)).strip()
        found = "there is no such day, or no such second" if is_iso[row] else _read(table, text)
        if not isinstance(found, str):
            et[row] = found
        elif on_invalid == "raise":
            raise spice_error("BADTIMESTRING", f"{text[:60]!r} is not a time: {found}", [row])


def _read(table: LeapSeconds, text: str) -> float | str:
    """The epoch as SPICE reads it, or why there is none."""
    if text in times.BLANKS:
        return "it is missing"
    if len(text) > _LONGEST or not text.isascii() or "\0" in text:
        return "SPICE reads only short texts in ASCII"
    try:
        with toolkit() as spice:
            # Only `utc2et` is sure to read UTC, and only `str2et` refuses 30 February.
            spice.cyice.str2et_s(text)
            et = float(spice.cyice.utc2et_s(text))
    except SpiceError as error:
        return error.long
    # Both take a second 60 at the end of any June or December.
    is_leap = b"23:59:60" in table.dates(np.array([et, et - 0.5])).tobytes()
    return et if is_leap or not re.search(r":\s*59\s*:\s*60", text) else "there is no such second"
