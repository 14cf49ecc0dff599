"""Reads a column of times, for the x axis of a plot."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import fills, times
from .._types import Floats

_MIXED = "is neither all numbers nor all dates"
# In seconds since 1970: the dates that matplotlib can draw, with room for its margins.
_EARLIEST, _LATEST = -5.5e10, 2.4e11


class TimeAxis:
    """Follows one column. Dates count as seconds since 1970."""

    def __init__(self) -> None:
        self._is_date: bool | None = None
        self._last = np.nan

    def read(self, column: Any) -> Floats:
        """The next times. One that is missing is the one before. `ValueError` says why not."""
        try:
            if isinstance(column, list):
                column = ["" if text in ("None", "nan") else text for text in column]
            found = times.counted(times.read(column, "it"), is_strict=False)
        except (TypeError, ValueError):
            raise ValueError(_MIXED) from None
        is_date = found.unit.kind == "dates" if found.unit.kind else self._is_date
        if found.data.ndim != 1 or self._is_date not in (None, is_date):
            raise ValueError(_MIXED)
        scale = (found.unit.size or times.SECOND) / times.SECOND
        x: Floats = np.r_[
            self._last, fills.as_floats(found.data, scale, (times.gap_in(found.data),))
        ]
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
