"""Attitude between samples."""

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation, Slerp

import m2eul
from support import assert_close, assert_same_bits, rng, rotations


def about_z(*degrees):
    return m2eul.rotate(degrees, 3, degrees=True)


def assert_turns(r, degrees):
    """NaN stands for a row of NaN."""
    good = ~np.isnan(degrees)
    assert np.isnan(r[~good]).all()
    assert_close(r[good], about_z(*degrees)[good], 1e-15)


def test_it_is_scipys_slerp_in_any_order_and_shape():
    time, r = np.cumsum(rng().uniform(0.1, 2, 500)), rotations(500)
    at = np.sort(np.r_[time, rng(1).uniform(time[0], time[-1], 39_500)])
    ordered = m2eul.interpolate(time, r, at)
    assert_close(ordered, Slerp(time, Rotation.from_matrix(r))(at).as_matrix(), 4e-15)
    order = rng(2).permutation(len(at)).reshape(200, 200).T
    assert_same_bits(m2eul.interpolate(time, r, at[order], threads=1), ordered[order])
    assert_same_bits(m2eul.interpolate(time, r, at[77]), ordered[77])
    lazy = m2eul.interpolate(time, r, da.from_array(at, 15_000))
    assert_same_bits(lazy.compute(), ordered)


def test_the_shorter_arc_and_a_tiny_step():
    assert_turns(m2eul.interpolate([0, 4], about_z(170, -170), [1, 3]), [175, -175])
    angle = m2eul.raxisa(m2eul.interpolate([0, 4], m2eul.rotate([0, 4e-20], 1), 1))[1]
    assert_close(angle, 1e-20, 1e-35)


def test_a_time_that_repeats_is_a_jump():
    r = m2eul.interpolate([0, 2, 2, 2, 4, 4], about_z(0, 20, 90, 50, 70, 10), [0, 1, 2, 3, 4])
    assert_turns(r, [0, 10, 50, 60, 10])


def test_it_never_extrapolates_or_bridges_a_gap():
    time, r, at = [0, 2, 10, 12], about_z(0, 20, 40, 60), [-1, 1, 2, 3, 10, 12, 13, np.nan, np.inf]
    expected = [np.nan, 10, 20, np.nan, 40, 60, np.nan, np.nan, np.nan]
    assert_turns(m2eul.interpolate(time, r, at, max_gap=2, on_invalid="nan"), expected)
    for bad, words in ((13, "outside"), (3, "longer than max_gap")):
        with pytest.raises(m2eul.SpiceVALUEOUTOFRANGE, match=words) as caught:
            m2eul.interpolate(time, r, np.r_[np.ones(39_999), bad].reshape(2, -1), max_gap=2)
        assert caught.value.index == (1, 19_999)
    assert_turns(m2eul.interpolate([5], r[1:2], [4, 5], on_invalid="nan"), [np.nan, 20])
    assert np.isnan(m2eul.interpolate([], r[:0], 1, on_invalid="nan")).all()


def test_a_bad_sample_spoils_the_steps_on_both_sides():
    r, at = about_z(0, 20, np.nan, 60, 80), np.arange(9) / 2
    expected = [0, 10, 20, np.nan, np.nan, np.nan, 60, 70, 80]
    assert_turns(m2eul.interpolate(range(5), r, at, on_invalid="nan"), expected)
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=r"index \(2,\)"):
        m2eul.interpolate(range(5), r, 0)
    for wanted in (at, da.from_array(at, 4)):
        masked = m2eul.interpolate(range(5), np.ma.masked_invalid(r), wanted)
        masked = masked.compute() if wanted is not at else masked
        assert masked.mask.all(axis=(1, 2)).tolist() == np.isnan(expected).tolist()
    masked = m2eul.interpolate([0, 1], r[:2], np.ma.masked_greater([0.5, 9], 1))
    assert masked.mask.all(axis=(1, 2)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("time", "at"),
    [
        (2**62 + np.array([0, 4]), 2**62 + 1),
        (np.array([-(2**62) * 2 + 4, 2**63 - 4]), np.int64(-(2**62) + 2)),
        (np.uint64([2**64 - 5, 2**64 - 1]), np.uint64(2**64 - 4)),
        (2**60 + np.array([-1, 3]), 2.0**60),
        (2.0**60 + np.array([0, 1028 - 4]), 2**60 + 256),
        ([0, 1], np.float32(0.25)),
        (pd.array([2**62, 2**62 + 4]), 2**62 + 1),
        (np.datetime64("2030", "ns") + np.array([-1, 3]), np.datetime64("2030")),
        (pd.date_range("2030", periods=2, freq="4s"), np.datetime64("2030-01-01T00:00:01")),
        ([0, 4] * u.min, 60 * u.s),
    ],
    ids=range(10),
)
def test_times_keep_every_digit(time, at):
    assert_close(m2eul.interpolate(time, about_z(0, 40), at), about_z(10)[0], 1e-15)


def test_a_gap_in_dates():
    time = np.array(["2030-01-01T00:00", "2030-01-01T00:02", "2030-01-01T01:00"], "M8[m]")
    at = np.array(["2030-01-01T00:00:30", "2030-01-01T00:30", "NaT"], "M8[ms]")
    for gap in (np.timedelta64(120, "s"), pd.Timedelta("2min")):
        r = m2eul.interpolate(time, about_z(0, 40, 80), at, max_gap=gap, on_invalid="nan")
        assert_turns(r, [10, np.nan, np.nan])


DATES = np.array(["2030", "2031"], "M8[D]")


@pytest.mark.parametrize(
    ("time", "at", "max_gap", "error", "words"),
    [
        ([1, 0], 0, None, ValueError, r"time\[1\] goes back"),
        ([0, np.nan], 0, None, ValueError, "not finite"),
        (np.ma.masked_equal([0, 1], 1), 0, None, ValueError, "not finite"),
        ([0, 1, 2], 0, None, ValueError, "must have shapes"),
        ([0, 1], 0, -1, m2eul.SpiceVALUEOUTOFRANGE, "max_gap must be zero or more"),
        ([0, 1], DATES, None, TypeError, "both numbers or both"),
        (DATES, DATES, 1, TypeError, "max_gap must be a timedelta64"),
        ([0, 1], 0, np.timedelta64(1, "s"), TypeError, "max_gap must be a number"),
        ([0, 1] * u.min, 1, None, TypeError, "all have units"),
        (DATES + np.timedelta64(10**5, "D"), np.datetime64(0, "ns"), None, ValueError, "one unit"),
    ],
)
def test_what_is_refused(time, at, max_gap, error, words):
    with pytest.raises(error, match=words):
        m2eul.interpolate(time, about_z(0, 40), at, max_gap=max_gap, on_invalid="nan")


def test_out_may_not_be_the_samples():
    r, out = about_z(0, 40), np.empty((3, 3, 2)).T
    assert m2eul.interpolate([0, 4], r, [1, 3], out=out) is out
    assert_turns(out, [10, 30])
    with pytest.raises(ValueError, match="memory of its own"):
        m2eul.interpolate([0, 4], r, [1, 3], out=r)
