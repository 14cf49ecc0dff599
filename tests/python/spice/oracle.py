"""SpiceyPy's answers, epoch by epoch."""

import os
import warnings
from pathlib import Path

import numpy as np
import spiceypy

import m2eul

GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA", "VALUEOUTOFRANGE")
# So many epochs are sorted, and shared among threads.
LONG = 2**14
# Whether this CSPICE was compiled with fused multiply-add, as it is on Apple's Arm machines.
IS_FUSED = spiceypy.vdot([-1, 0, 1 + 2**-30], [1, 0, 1 - 2**-30]) != 0


def if_fused(turned):
    """What one ulp of a tick, or of a body's angle, then adds to a bound. `turned` is the frame's
    rate times the seconds for which its clock or its constants have counted."""
    return IS_FUSED * 2**-52 * abs(turned)


def theirs(from_frame, to_frame, et):
    return each_epoch(lambda t: spiceypy.pxform(from_frame, to_frame, t), et, (3, 3))


def ours(from_frame, to_frame, et):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "every matrix is NaN")
        return m2eul.pxform(from_frame, to_frame, et, on_invalid="nan")


def assert_as_spice(from_frame, to_frame, et, rate=0.0, turned=0.0):
    """Compare gaps and values, for frames that turn at up to `rate`. Return which are answered."""
    et = np.asarray(et, float)
    # A few epochs, each alone, and then all, and then many copies.
    alone = np.array([ours(from_frame, to_frame, epoch) for epoch in et[:: len(et) // 8 + 1]])
    short = ours(from_frame, to_frame, et)
    long = ours(from_frame, to_frame, np.tile(et, (LONG // len(et) + 1, 1)))[-1]
    expected = theirs(from_frame, to_frame, et)
    good = ~np.isnan(expected[:, 0, 0])
    bound = 1e-14 + 2 * rate * np.spacing(abs(et)) + if_fused(turned)
    for actual, rows in ((alone, np.s_[:: len(et) // 8 + 1]), (short, ...), (long, ...)):
        np.testing.assert_array_equal(np.isnan(actual), np.isnan(expected[rows]))
        error = abs(actual - expected[rows]).max(axis=(1, 2))
        assert np.all((error <= bound[rows])[good[rows]]), (from_frame, to_frame, np.nanmax(error))
    return good


def mirror():
    """A set of our own with all that SpiceyPy has. Both read the variables from one new file."""
    lines = ["KPL/FK", "\\begindata"]
    for name in spiceypy.gnpool("*", 0, 5000, 40):
        count, kind = spiceypy.dtpool(name)
        read = spiceypy.gdpool if kind == "N" else spiceypy.gcpool
        lines += [f"{name} = (", *map(repr, np.array(read(name, 0, count)).tolist()), ")"]
    Path(path := f"{os.urandom(8).hex()}.tf").write_text("\n".join([*lines, ""]))
    spiceypy.ldpool(path)
    loaded = [spiceypy.kdata(k, "CK PCK SPK")[0] for k in range(spiceypy.ktotal("CK PCK SPK"))]
    return m2eul.Kernels(path, *loaded)


def each_epoch(function, et, shape):
    found = np.full((len(et), *shape), np.nan)
    for row, epoch in enumerate(et):
        try:
            found[row] = function(float(epoch))
        except spiceypy.SpiceyError as error:
            if error.short[6:-1] not in GAPS:
                raise
    return found


def assert_within(actual, expected, bound):
    """The gaps must be the same. Return which rows are answered."""
    np.testing.assert_array_equal(np.isnan(actual), np.isnan(expected))
    good = ~np.isnan(expected.reshape(len(expected), -1)[:, 0])
    np.testing.assert_array_less((abs(actual - expected) - bound)[good], 5e-324)
    return good


def assert_turns(kernels, frames, et, bound=1e-14, least_rate=1e-13):
    """Compare both suppliers' `pxform` and `sxform`. Return which rows each answers."""
    r = each_epoch(lambda t: spiceypy.pxform(*frames, t), et, (3, 3))
    xform = each_epoch(lambda t: spiceypy.sxform(*frames, t), et, (6, 6))
    bound = np.reshape(bound, (-1, 1, 1))
    bounds = np.ones_like(xform) * bound
    bounds[:, 3:, :3] = least_rate + 1e-9 * abs(xform[:, 3:, :3]).max(axis=(1, 2), keepdims=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "every matrix is NaN")
        for supplier in (kernels, m2eul):
            good = assert_within(supplier.pxform(*frames, et, on_invalid="nan"), r, bound)
            has_rate = assert_within(supplier.sxform(*frames, et, on_invalid="nan"), xform, bounds)
    # After `sxform`, CSPICE's `pxform` may keep to a segment with rates, until it finds none.
    for name in spiceypy.gnpool("FRAME_*_CLASS_ID", 0, 99, 40) if spiceypy.ktotal("CK") else ():
        with spiceypy.no_found_check():
            spiceypy.ckgp(spiceypy.gipool(name, 0, 1)[0].item(), -1e300, 0.0, "J2000")
    return good, has_rate
