"""`pxform` by SpiceyPy alone, for a CSPICE that lacks a function that the extension needs."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from .._errors import SpiceError
from .._types import Floats
from .toolkit import toolkit

# The errors that mean no data at an epoch. Any other is a fault of the set-up.
_GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE")


def fill(names: tuple[str, str], et: Floats, out: Floats) -> bool:
    """Return whether any epoch has no answer."""
    if len(et) and np.isfinite(et).all():
        # One gap fails a whole vector call.
        with suppress(SpiceError), toolkit() as spice:
            out[:] = spice.cyice.pxform_v(*names, et.copy())
            return False
    for row, epoch in enumerate(et.tolist()):
        answer = at(names, epoch) if math.isfinite(epoch) else ""
        out[row] = math.nan if isinstance(answer, str) else answer
    return bool(np.isnan(out).any())


def at(names: tuple[str, str], et: float) -> Floats | str:
    """The matrix at one epoch, or SPICE's words for why there is none."""
    try:
        with toolkit() as spice:
            return np.asarray(spice.pxform(*names, et))
    except SpiceError as error:
        if not any(gap in error.short for gap in _GAPS):
            raise
        return error.long
