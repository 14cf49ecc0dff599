"""Reads a column of times, for the x axis of a plot."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _core
from .._types import Floats

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# The spellings that have one meaning. 03/04/2031 has two.
_DAYS = [
    r"(?P<year>\d{4})-(?P<of_year>\d{3})",
    r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]+)[-/. ](?P<day>\d\d?)",
    r"(?P<day>\d\d?)[-/. ](?P<month>[a-z]+)[-/. ](?P<year>\d{4})",
    r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
    r"(?P<month>[a-z]+) (?P<day>\d\d?),? (?P<year>\d{4})",
]
_TIME = r"(?:(?:t|,? +)(?P<hour>\d\d?)(?P<rest>\S*?)(?: ?(?P<noon>[ap]m))?(?: utc| tdb)?)?"
# In seconds since 1970: the dates that matplotlib can draw, with room for its margins.
_EARLIEST, _LATEST = -5.5e10, 2.4e11


class Clock:
    """Follows one column. Dates count as seconds since 1970."""

    def __init__(self) -> None:
        self._is_date: bool | None = None
        self._last = np.nan

    def read(self, column: Any) -> Floats:
        """The next times. One that is missing is the one before. `ValueError` says why not."""
        values = np.asarray(column)
        if values.dtype.kind in "OSU":
            values = _parsed(column if isinstance(column, list) else values.astype(str).tolist())
        is_date = values.dtype.kind == "M"
        if values.dtype.kind not in "Mmfiu" or self._is_date not in (None, is_date):
            raise ValueError("is neither all numbers nor all dates")
        if values.dtype.kind in "Mm":
            values = (values - np.zeros((), values.dtype)) / np.timedelta64(1, "s")
        x: Floats = np.r_[self._last, values.astype(float)]
        known = np.flatnonzero(np.isfinite(x))
        if not len(known):
            raise ValueError("is empty")
        x = x[known[np.maximum(np.searchsorted(known, np.arange(len(x)), "right") - 1, 0)]]
        if is_date and not _EARLIEST < x.min() <= x.max() < _LATEST:
            raise ValueError("has a date that is too far off to draw")
        if (np.diff(x) < 0).any():
            raise ValueError("goes back")
        if self._is_date is None and len(x) > 2 and x[0] == x[-1]:
            raise ValueError("stands still")
        self._is_date, self._last = is_date, x[-1]
        return x[1:]

    def axis(self, x: Floats, name: str) -> tuple[Any, str]:
        """What to draw for these times, and its label."""
        if self._is_date:
            return np.round(x * 1e6).astype("datetime64[us]"), name
        if len(x) and abs(x[0]) > 1000 * (x[-1] - x[0]) > 0:
            return x - np.floor(x[0]), f"{name} since {np.floor(x[0]):.0f}"
        return x, name


def _parsed(texts: list[str]) -> Any:
    texts = ["" if text in ("None", "nan", "NaT") else text for text in texts]
    numbers = list(map(_core.number, texts))
    if numbers.count(None) == texts.count(""):
        return np.array(numbers, float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # That a zone is converted to UTC.
        for spell in (str, _iso):
            with suppress(ValueError):
                return np.array(list(map(spell, texts)), "datetime64[us]")
    raise ValueError("is neither all numbers nor all dates")


def _iso(text: str) -> str:
    """Respell what NumPy does not take, such as a day of the year or a leap second."""
    matches = (re.fullmatch(day + _TIME, text.lower()) for day in _DAYS)
    if not (found := next(filter(None, matches), None)):
        return text
    parts = found.groupdict()
    if "of_year" in parts:
        date = str(np.datetime64(parts["year"]) + np.timedelta64(int(parts["of_year"]) - 1, "D"))
    else:
        month = (
            parts["month"] if parts["month"].isdigit() else _MONTHS.index(parts["month"][:3]) + 1
        )
        date = f"{parts['year']}-{month:0>2}-{parts['day']:0>2}"
    hour = int(parts["hour"] or 0)
    if parts["noon"]:
        hour = hour % 12 + 12 * (parts["noon"] == "pm")
    rest = re.sub(r"(?<=:59:)60[.0-9]*", "59.999999", parts["rest"] or "")
    return f"{date}T{hour:02}{rest.upper()}"
