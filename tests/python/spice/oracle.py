"""SpiceyPy's answers, epoch by epoch."""

import numpy as np
import spiceypy

import m2eul

GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE")


def theirs(from_frame, to_frame, et):
    r = np.full((len(et), 3, 3), np.nan)
    for row, epoch in enumerate(et):
        try:
            r[row] = spiceypy.pxform(from_frame, to_frame, float(epoch))
        except spiceypy.SpiceyError as error:
            if error.short[6:-1] not in GAPS:
                raise
    return r


def assert_as_spice(from_frame, to_frame, et, rate=0.0):
    """Compare gaps and values, for frames that turn at up to `rate`. Return which are answered."""
    et = np.asarray(et, float)
    # Enough copies that the call is not left to CSPICE for being short.
    copies = np.tile(et, (1024 // len(et) + 1, 1))
    actual = m2eul.pxform(from_frame, to_frame, copies, on_invalid="nan")[-1]
    expected = theirs(from_frame, to_frame, et)
    np.testing.assert_array_equal(np.isnan(actual), np.isnan(expected))
    good = ~np.isnan(expected[:, 0, 0])
    bound = 1e-14 + 2 * rate * np.spacing(abs(et))
    assert np.all(abs(actual - expected).max(axis=(1, 2))[good] <= bound[good])
    return good
