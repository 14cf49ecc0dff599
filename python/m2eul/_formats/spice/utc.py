"""Epochs as ISO dates, to the millisecond.

SPICE would take a hundred times as long over these as we take over the attitude. So they are worked
out here, from the leap-second kernel's own model, except near a leap second and before the first.
"""

from __future__ import annotations

import numpy as np

from ..._core import Cells
from ..._types import Array, Floats
from .faults import spiceypy

_DAY = 86_400_000
_DATE, _CLOCK = b"2000-01-01", b"T00:00:00.000"
# Where each digit of the time of day is, counted from the end, and how many values it takes.
_DIGITS = ((1, 10), (2, 10), (3, 10), (5, 10), (6, 6), (8, 10), (9, 6), (11, 10), (12, 10))


def utc(et: Floats) -> Cells:
    with spiceypy() as spice:
        keys = ("DELTA_T_A", "K", "EB", "M", "DELTA_AT")
        offset, k, eb, (m0, m1), table = (spice.gdpool(f"DELTET/{key}", 0, 1000) for key in keys)
    anomaly = m0 + m1 * et
    tai = et - offset - k * np.sin(anomaly + eb * np.sin(anomaly))
    leaps, changes = table[0::2], table[1::2] + table[0::2]
    era, later = np.searchsorted(changes, [tai - 2, tai + 2])
    is_plain = (era == later) & (era > 0) & (et < 2e11)
    milliseconds = np.round(1000 * np.where(is_plain, tai - leaps[era - 1], 0)).astype(np.int64)
    letters = _spelt(milliseconds + _DAY // 2)
    cells = Cells.unpacked(
        np.arange(len(et) + 1, dtype=np.int64) * letters.shape[1], letters.ravel()
    )
    if is_plain.all():
        return cells
    texts = cells.column(0)
    with spiceypy() as spice:
        for row in np.flatnonzero(~is_plain):
            texts[row] = spice.cyice.et2utc_s(float(et[row]), "ISOC", 3)
    return Cells(texts)


def _spelt(milliseconds: Array) -> Array:
    """A row of ASCII for each time since the start of 2000."""
    days, left = np.divmod(milliseconds, _DAY)
    different, which = np.unique(days, return_inverse=True)
    dates = np.char.add(
        (np.datetime64(_DATE.decode()) + different).astype(f"S{len(_DATE)}"), _CLOCK
    )
    letters: Array = dates[which].view(np.uint8).reshape(len(days), len(_DATE + _CLOCK))
    left = left.astype(np.uint32)
    for place, values in _DIGITS:
        higher = left // values
        letters[:, -place] += (left - higher * values).astype(np.uint8)
        left = higher
    return letters
