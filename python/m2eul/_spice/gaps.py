"""Says which frame lacks data at an epoch, and when it has some."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .links import Frame, Kind, Links
from .toolkit import ours

# On each side of an epoch: the windows that are shown, and the segments that are searched for them.
_SHOWN = 3
_MOST_ENDS = 200_000


def when(spice: Any, et: float) -> str:
    """An epoch as a date, in UTC if there are leap seconds to go by."""
    if not math.isfinite(et) or abs(et) > 1e12:
        return f"et {et}"
    if spice.expool("DELTET/DELTA_AT") and et > -6e10:
        return f"{spice.et2utc(et, 'ISOC', 3)} UTC"
    return f"{spice.etcal(et)} TDB"


def why(spice: Any, links: Links, frame: Frame, et: float) -> str:
    if frame.kind == Kind.ATTITUDE and frame.bases is not None:
        windows = _attitude_windows(spice, links, frame, et) if frame.bases else []
        return f"{frame.name} has no attitude{_coverage(spice, frame, windows, et)}"
    if frame.kind == Kind.BODY and frame.bases is not None:
        windows = [span[:2] for span in links.chain.spans("PCK", frame.class_id)]
        return f"{frame.name} has no data in a PCK{_coverage(spice, frame, windows, et)}"
    try:
        spice.cyice.pxform_s(*(links.frames[end].name for end in links.ends), et)
    except spice.SpiceyError as error:
        return f"{frame.name} lacks data, of which SPICE says: {ours(error).long}"
    return f"{frame.name} lacks data"


def missing_kernel(frame: Frame) -> str:
    """What would give a frame that has no link its link."""
    kinds = {Kind.ATTITUDE: "attitude kernel (.bc)", Kind.BODY: "PCK (.tpc or .bpc)"}
    return f"the {kinds.get(Kind(frame.kind), 'kernel')} of frame {frame.code} ({frame.name})"


def _coverage(spice: Any, frame: Frame, windows: list[tuple[float, float]], et: float) -> str:
    if not windows:
        return f" at any time: add {missing_kernel(frame)}"
    nearest = sorted(_around(windows, et))
    texts = (f"{when(spice, start)[:-4]} to {when(spice, stop)[:-4]}" for start, stop in nearest)
    return f". Its nearest coverage is {', '.join(texts)}"


def _around(spans: list[Any], time: float) -> list[Any]:
    """The spans that hold `time` or are nearest before it, and those nearest after it."""
    before = sorted((span for span in spans if span[0] <= time), key=lambda span: -span[1])
    after = sorted(span for span in spans if span[0] > time)
    return before[:_SHOWN] + after[:_SHOWN]


def _attitude_windows(
    spice: Any, links: Links, frame: Frame, et: float
) -> list[tuple[float, float]]:
    """The windows near `et`, with the gaps inside segments."""
    try:
        tick = spice.sce2c(frame.clock, et)
    except spice.SpiceyError:
        tick = 0.0 if et < spice.sct2e(frame.clock, 1.0) else math.inf
    spans = _around(links.chain.spans("CK", frame.class_id), tick)
    window = spice.cell_double(_MOST_ENDS)
    try:
        for file in {file for _, _, file in spans}:
            spice.ckcov(
                links.paths["CK"][file], frame.class_id, False, "INTERVAL", 0, "SCLK", window
            )
        spans = np.reshape(window[:], (-1, 2)).tolist()
    except spice.SpiceyError:
        pass  # There are too many intervals to list, so the segments' own ends must do.

    def time(tick: float) -> float:
        try:
            return float(spice.sct2e(frame.clock, tick))
        except spice.SpiceyError:  # A segment may reach beyond its clock.
            return math.inf if tick > 0 else -math.inf

    return [(time(span[0]), time(span[1])) for span in _around(spans, tick)]
