"""The outline of a series of any length, in memory that does not grow with it."""

from __future__ import annotations

import math

import numpy as np

from .._types import Floats

# More than a picture has pixels across, even when only half are in use.
_BINS = 4096


class Envelope:
    """Keeps runs of rows: the first and last x of each, and the least and greatest of its values.

    A run is one row until there are too many. Then it is all the rows in a bin of x.
    """

    def __init__(self) -> None:
        self._first = self._last = np.empty(0)
        self._low = self._high = np.empty((5, 0))
        # The usual step of x in the first batches.
        self._steps: list[float] = []

    def add(self, x: Floats, values: Floats) -> None:
        """Take in the next rows, whose x does not decrease. `values` has a column for each."""
        steps = np.diff(x, prepend=self._last[-1:])
        if steps.any() and len(self._steps) < _BINS:
            self._steps.append(float(np.median(steps[steps > 0])))
        first, last = np.r_[self._first, x], np.r_[self._last, x]
        low, high = np.hstack([self._low, values]), np.hstack([self._high, values])
        if len(first) > _BINS:
            # Each bin of a power of two lies within one of the next.
            width = 2.0 ** math.frexp((last[-1] - first[0]) / _BINS)[1]
            starts = np.flatnonzero(np.diff((first - first[0]) // width, prepend=-1))
            first, last = first[starts], np.maximum.reduceat(last, starts)
            low, high = np.fmin.reduceat(low, starts, 1), np.fmax.reduceat(high, starts, 1)
        self._first, self._last, self._low, self._high = first, last, low, high

    def outline(self) -> tuple[Floats, Floats, Floats]:
        """The x, the least values and the greatest values to draw, with NaN in each gap.

        A gap is a step far longer than usual, and than one beside it: a slower rate is none.
        """
        steps = self._first[1:] - self._last[:-1]
        beside = np.minimum(np.r_[np.inf, steps[:-1]], np.r_[steps[1:], np.inf])[: len(steps)]
        usual = np.median(self._steps) if self._steps else np.inf
        gaps = 1 + np.flatnonzero((steps > 4 * usual) & (steps > 2.5 * beside))
        x = (self._first + self._last) / 2
        low, high = (np.insert(y, gaps, np.nan, axis=1) for y in (self._low, self._high))
        return np.insert(x, gaps, x[gaps]), low, high
