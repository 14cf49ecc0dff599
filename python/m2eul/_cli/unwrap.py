"""Removes jumps of a whole turn from series of angles."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .._types import Floats


class Unwrapper:
    """Follows the series along the last axis of a leading `shape`, across batches and gaps.

    Turns are counted as whole numbers, so round-off does not build up along a series.
    """

    def __init__(self, turn: float, shape: tuple[int, ...] | None) -> None:
        self._turn = turn
        self._length = max(shape[-1], 1) if shape else sys.maxsize
        self._rows = 0
        # The last valid row: its series, its angles as they came, and the turns added to them.
        self._series = -1
        self._angles = np.zeros(3)
        self._turns = np.zeros(3)

    def unwrap(self, angles: Floats) -> None:
        """Unwrap the next (n, 3) angles in place."""
        valid = np.flatnonzero(~np.isnan(angles[:, 0]))
        series = (self._rows + valid) // self._length
        self._rows += len(angles)
        if not len(valid):
            return
        wrapped = angles[valid]
        steps = np.diff(wrapped, axis=0, prepend=[self._angles])
        turns = self._turns - np.cumsum(np.round(steps / self._turn), axis=0)

        # A new series starts from no turns.
        starts = np.diff(series, prepend=self._series) != 0
        if starts.any():
            turns -= np.concatenate([np.zeros((1, 3)), turns[starts]])[np.cumsum(starts)]
        angles[valid] = wrapped + turns * self._turn
        self._series, self._angles, self._turns = series[-1], wrapped[-1], turns[-1]
