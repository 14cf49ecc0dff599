"""Asks CSPICE for the links that the extension does not evaluate."""

from __future__ import annotations

import re
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from .._errors import SpiceError, spice_error
from .._types import Array, Floats
from .links import Frame, Kind, Links
from .toolkit import directly, toolkit

# The errors that mean no data at an epoch. Any other is a fault of the set-up.
_GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE")
# The epochs in a vector call, at most and after a failure.
_LONGEST, _SHORTEST = 8192, 32


class Verdict(IntEnum):
    """See `Step` in src/spice/frames.rs."""

    UNASKED = 0
    ANSWERED = 1
    ENDS = 2
    FAILS = 3


class Answer(NamedTuple):
    """What CSPICE has said of one link at each epoch. The matrices go from the bases."""

    verdicts: Array
    bases: Array
    matrices: Floats

    @classmethod
    def unasked(cls, count: int) -> Answer:
        return cls(np.zeros(count, np.uint8), np.zeros(count, np.int32), np.zeros((count, 3, 3)))


def no_clock(code: object) -> SpiceError:
    message = f"no clock kernel is loaded for spacecraft {code}: add its .tsc file"
    return spice_error("NOFRAMECONNECT", message, None)


class Question:
    """One frame's link. If its base is not known, the question is the whole way to the far end."""

    def __init__(self, links: Links, frame: Frame, is_second_chain: bool) -> None:
        if not frame.name:
            message = f"a kernel leads to the frame code {frame.code}: add its frame kernel (.tf)"
            raise spice_error("UNKNOWNFRAME", message, None)
        self._frame = frame
        # CSPICE climbs from the first frame that it is given, and that decides where it fails.
        if frame.bases and len(frame.bases) == 1:
            [self._base], self._is_upward = frame.bases, True
        elif is_second_chain:
            self._base, self._is_upward = links.ends[0], False
        else:
            self._base, self._is_upward = links.ends[1], True
        names = frame.name, links.frames[self._base].name
        self._names = names if self._is_upward else names[::-1]

    def ask(self, et: Floats, rows: Array, answer: Answer) -> None:
        """Fill in these rows of `answer`.

        One gap fails a whole vector call, and an error takes as long as fifty epochs. So after
        one, epochs go singly until they have been good for a while.
        """
        done, size = 0, _LONGEST
        while done < len(rows):
            part = rows[done : done + size]
            if size > _SHORTEST and not self._all_at_once(et, part, answer):
                size = _SHORTEST
                continue
            if size == _SHORTEST:
                with toolkit() as spice:
                    for row in part:
                        answer.verdicts[row] = self._alone(spice, float(et[row]), row, answer)
            if (answer.verdicts[part] == Verdict.ANSWERED).all():
                size = min(2 * size, _LONGEST)
            done += len(part)

    def _all_at_once(self, et: Floats, rows: Array, answer: Answer) -> bool:
        matrices = directly(self._names[0], self._names[1], et[rows])
        if matrices is not None:
            answer.verdicts[rows] = Verdict.ANSWERED
            self._note(matrices, rows, answer)
        return matrices is not None

    def _note(self, matrices: Floats, rows: Any, answer: Answer) -> None:
        answer.bases[rows] = self._base
        answer.matrices[rows] = np.swapaxes(matrices, -1, -2) if self._is_upward else matrices

    def _alone(self, spice: Any, et: float, row: int, answer: Answer) -> Verdict:
        try:
            if self._frame.kind == Kind.ATTITUDE and self._frame.bases:
                # This tells of a gap with no error.
                to_base, answer.bases[row] = spice.ckfrot(self._frame.class_id, et)
                answer.matrices[row] = to_base.T
            else:
                self._note(spice.cyice.pxform_s(*self._names, et), row, answer)
        except spice.NotFoundError:
            return Verdict.ENDS
        except spice.SpiceyError as error:
            if clock := re.search(r"SCLK ID (-?\d+), is currently loaded", error.long):
                raise no_clock(clock[1]) from None
            if not any(gap in error.short for gap in _GAPS):
                raise
            return Verdict.FAILS
        return Verdict.ANSWERED
