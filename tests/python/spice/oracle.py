"""SpiceyPy's answers, epoch by epoch."""

import warnings

import numpy as np
import spiceypy

import m2eul

GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE")
# From this many epochs on, a call maps its files.
LONG = 2**14


def theirs(from_frame, to_frame, et):
    r = np.full((len(et), 3, 3), np.nan)
    for row, epoch in enumerate(et):
        try:
            r[row] = spiceypy.pxform(from_frame, to_frame, float(epoch))
        except spiceypy.SpiceyError as error:
            if error.short[6:-1] not in GAPS:
                raise
    return r


def ours(from_frame, to_frame, et):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "every matrix is NaN")
        return m2eul.pxform(from_frame, to_frame, et, on_invalid="nan")


def assert_as_spice(from_frame, to_frame, et, rate=0.0):
    """Compare gaps and values, for frames that turn at up to `rate`. Return which are answered."""
    et = np.asarray(et, float)
    # A few epochs, each alone, and then all, and then so many copies that files are mapped.
    alone = np.array([ours(from_frame, to_frame, epoch) for epoch in et[:: len(et) // 8 + 1]])
    short = ours(from_frame, to_frame, et)
    long = ours(from_frame, to_frame, np.tile(et, (LONG // len(et) + 1, 1)))[-1]
    expected = theirs(from_frame, to_frame, et)
    good = ~np.isnan(expected[:, 0, 0])
    bound = 1e-14 + 2 * rate * np.spacing(abs(et))
    for actual, rows in ((alone, np.s_[:: len(et) // 8 + 1]), (short, ...), (long, ...)):
        np.testing.assert_array_equal(np.isnan(actual), np.isnan(expected[rows]))
        error = abs(actual - expected[rows]).max(axis=(1, 2))
        assert np.all((error <= bound[rows])[good[rows]])
    return good
