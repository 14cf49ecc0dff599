"""Words for an epoch that has no answer, from facts that were saved when it was met."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._core import LeapSeconds


class Gap(NamedTuple):
    names: tuple[str, str]
    et: float
    # What each frame lacks, and the nearest spans of ephemeris time in which it does not.
    lacks: list[tuple[str, list[list[float]]]]
    leap_seconds: LeapSeconds | None

    def message(self) -> str:
        date = self._date(self.et)
        return f"{date}{'' if date.startswith('et') else ' UTC'}: {self.reason()}"

    def reason(self) -> str:
        if not math.isfinite(self.et):
            return "the epoch is not finite"
        lacks = "; ".join(words + self._coverage(spans) for words, spans in self.lacks)
        return "the kernels do not connect {} to {} then: {}".format(*self.names, lacks)

    def _coverage(self, spans: list[list[float]]) -> str:
        if not spans:
            return ""
        listed = ", ".join(f"{self._date(start)} to {self._date(stop)}" for start, stop in spans)
        distance = min(max(start - self.et, self.et - stop) for start, stop in spans)
        # Records at single instants, or a tick's rounding, can leave a gap inside a span.
        how_far = f", which is {distance:.3g} s away" if distance > 0 else ""
        return f". Its nearest coverage is {listed}{how_far}"

    def _date(self, et: float) -> str:
        """In UTC, if there are leap seconds to go by."""
        letters = self.leap_seconds.dates(np.array([et])).tobytes() if self.leap_seconds else b""
        return letters.strip(b"\0").decode() or f"et {et}"
