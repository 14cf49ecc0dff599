"""The outline of a series of any length, in memory that does not grow with it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._types import Flags, Floats

# More than a picture has pixels across, even when only half are in use.
_BINS = 4096
# A stretch that is less than this share of the picture wide is too short to be seen as a line.
_SHORT = 1 / 500


class Outline(NamedTuple):
    """What to draw. The values have NaN in each gap."""

    x: Floats
    low: Floats
    high: Floats
    # The points that are in a short stretch between gaps.
    is_alone: Flags


class Envelope:
    """Keeps runs of rows: the first and last x of each, and the least and greatest of its values.

    A run is one row until there are too many. Then it is all the rows in a bin of x.
    """

    def __init__(self, values: int) -> None:
        self._first = self._last = self._rows = np.empty(0)
        self._starts_segment = np.empty(0, np.bool_)
        self._low = self._high = np.empty((values, 0))
        # The usual step of x in the first batches.
        self._steps: list[float] = []

    def add(self, x: Floats, values: Floats, starts_segment: bool) -> None:
        """Take in the next rows, whose x does not decrease. `values` has a column for each."""
        steps = np.diff(x, prepend=self._last[-1:])
        if steps.any() and len(self._steps) < _BINS:
            self._steps.append(float(np.median(steps[steps > 0])))
        self._first, self._last = np.r_[self._first, x], np.r_[self._last, x]
        self._rows = np.r_[self._rows, np.ones(len(x))]
        rest = np.zeros(len(x) - 1, np.bool_)
        self._starts_segment = np.r_[self._starts_segment, starts_segment, rest]
        self._low, self._high = np.hstack([self._low, values]), np.hstack([self._high, values])
        if len(self._first) > _BINS:
            self._merge()

    def _merge(self) -> None:
        # Each bin of a power of two lies within one of the next.
        width = 2.0 ** math.frexp((self._last[-1] - self._first[0]) / _BINS)[1]
        starts_run = np.diff((self._first - self._first[0]) // width, prepend=-1) != 0
        if self._starts_segment.sum() > _BINS // 4:  # No picture could show so many.
            self._starts_segment[:] = False
        starts = np.flatnonzero(starts_run | self._starts_segment)
        self._first, self._starts_segment = self._first[starts], self._starts_segment[starts]
        self._last = np.maximum.reduceat(self._last, starts)
        self._rows = np.add.reduceat(self._rows, starts)
        self._low = np.fmin.reduceat(self._low, starts, 1)
        self._high = np.fmax.reduceat(self._high, starts, 1)

    def _gaps(self) -> Flags:
        """Which steps from one run to the next are left out.

        A gap is a step far longer than usual, and than one beside it: a slower rate is none.
        """
        steps = self._first[1:] - self._last[:-1]
        # Beside a step is the mean step within a run, or else the one on that run's far side.
        within = (self._last - self._first) / np.maximum(self._rows - 1, 1)
        is_single, far = self._rows == 1, np.r_[np.inf, steps, np.inf]
        before = np.where(is_single[:-1], far[: len(steps)], within[:-1])
        after = np.where(is_single[1:], far[2:], within[1:])
        usual = np.median(self._steps) if self._steps else np.inf
        is_gap: Flags = (steps > 4 * usual) & (steps > 2.5 * np.minimum(before, after))
        return is_gap | self._starts_segment[1:]

    def outline(self) -> Outline:
        x = (self._first + self._last) / 2
        if not len(x):
            return Outline(x, self._low, self._high, np.empty(0, np.bool_))
        gaps = 1 + np.flatnonzero(self._gaps())
        x = np.insert(x, gaps, x[gaps])
        low, high = (np.insert(y, gaps, np.nan, axis=1) for y in (self._low, self._high))

        # Invalid rows end a stretch too.
        is_drawn = ~np.isnan(low[0])
        edges = np.diff(np.r_[0, is_drawn, 0])
        starts, stops = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)
        is_alone = np.zeros(len(x), np.bool_)
        is_short = x[stops - 1] - x[starts] <= _SHORT * (x[-1] - x[0])
        is_alone[is_drawn] = np.repeat(is_short, stops - starts)
        return Outline(x, low, high, is_alone)
