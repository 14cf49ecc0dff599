"""From dates to ephemeris time."""

import datetime

import dask.array as da
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import spiceypy

import m2eul
from made_up_spice import load
from support import assert_same_bits, rng

# The years whose July, and whose January, came after a leap second.
JULYS = [1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015]
JANUARIES = [*range(1972, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017]
MIDNIGHTS = sorted([f"{x}-07-01" for x in JULYS] + [f"{x}-01-01" for x in JANUARIES])

DATES = np.array(["2016-12-31T23:59:59.25", "2030-07-04T12:00:01.5"], "M8[ms]")
ABROAD = pd.DatetimeIndex(DATES).tz_localize("UTC").tz_convert("Asia/Kolkata")


def load_table(midnights):
    rows = "\n".join(f"{10 + k} @{midnight}" for k, midnight in enumerate(midnights))
    load(f"DELTET/DELTA_AT = (\n{rows})")


@pytest.fixture(autouse=True)
def _every_leap_second(_empty_pool):
    load_table(MIDNIGHTS)


def assert_as_spice(actual, texts):
    expected = np.array([spiceypy.utc2et(str(text)) for text in np.ravel(texts)])
    assert np.all(
        abs(np.ravel(actual) - expected) <= np.maximum(2 * np.spacing(abs(expected)), 1e-9)
    )


def test_from_1900_to_2200():
    ends = np.array(["1900", "2200", "1999-12-30", "2000-01-04"], "M8[ns]").view(np.int64)
    dates = np.r_[rng().integers(*ends[:2], 3000), rng().integers(*ends[2:], 1000)].view("M8[ns]")
    et = m2eul.utc2et(dates)
    assert_as_spice(et, dates)
    assert_as_spice(m2eul.utc2et(dates.astype(str)), dates)
    assert_same_bits(m2eul.utc2et(np.tile(dates, (50, 1)))[-1], et)
    assert_same_bits(np.array([m2eul.utc2et(date) for date in dates[:50]]), et[:50])


def test_around_and_inside_every_leap_second():
    midnights = np.array(MIDNIGHTS, "M8[ns]")
    near = midnights[:, None] + np.array(
        [-86_401 * 10**9, -(10**9), -1, 0, 1, 86_400 * 10**9], "m8[ns]"
    )
    assert_as_spice(m2eul.utc2et(near), near)
    eves = midnights.astype("M8[D]") - np.timedelta64(1, "D")
    inside = [f"{eve}T23:59:{second}" for eve in eves for second in (60, 60.5, 60.999999)]
    assert_as_spice(m2eul.utc2et(inside), inside)
    assert_as_spice([m2eul.utc2et(text) for text in inside], inside)


def test_the_table_is_that_of_the_call():
    before = m2eul.utc2et(DATES)
    load_table([*MIDNIGHTS, "2029-01-01"])
    assert (m2eul.utc2et(DATES) - before).round(6).tolist() == [0, 1]
    load("DELTET/K = 0.5")
    texts = ["2028-12-31T23:59:60.5", *DATES.astype(str)]
    assert_as_spice(m2eul.utc2et(texts), texts)
    spiceypy.kclear()
    for dates in (DATES, texts[1]):
        with pytest.raises(m2eul.SpiceError, match="no leap-second kernel is loaded"):
            m2eul.utc2et(dates, on_invalid="nan")


@pytest.mark.parametrize(
    "dates",
    [
        *(DATES.astype(x) for x in ("M8[ns]", ">M8[us]", "M8[250ms]", "S", "U40", ">U30", object)),
        DATES.repeat(2)[::2],
        [DATES[0], str(DATES[1])],
        ["2016-366 23:59:59.25Z", " 2030-185T12:00:01.50000000000 "],
        ["2016 DEC 31 23:59:59.25", "July 4, 2030 12:00:01.5"],
        pd.Series(DATES),
        pd.Series(DATES.astype(str)),
        pd.Series(DATES.astype(str), dtype="category"),
        ABROAD,
        list(ABROAD.to_pydatetime()),
        pa.array(ABROAD),
        pa.array(DATES.astype(str)),
    ],
    ids=lambda dates: type(dates).__name__,
)
def test_dates_as_people_hold_them(dates):
    assert_same_bits(m2eul.utc2et(dates), m2eul.utc2et(DATES))


def test_dates_in_polars(pl):
    for dates in (ABROAD, DATES.astype(str)):
        test_dates_as_people_hold_them(pl.Series(dates))


@pytest.mark.parametrize("unit", ["Y", "M", "W", "D", "h", "7m", "ps", "fs", "as"])
def test_any_unit(unit):
    dates = np.array([-3, 5 if unit[0] not in "pfa" else 5 * 10**17], f"M8[{unit}]")
    assert_as_spice(m2eul.utc2et(dates), dates.astype("M8[ns]"))


def test_one_date_is_a_float():
    for date in (
        "2030-07-04",
        "4 July 2030",
        np.datetime64("2030-07-04"),
        datetime.date(2030, 7, 4),
    ):
        et = m2eul.utc2et(utcstr=date)
        assert (type(et), et) == (float, spiceypy.utc2et("2030-07-04T00:00"))
    assert m2eul.utc2et([]).shape == (0,)


@pytest.mark.parametrize(
    "bad",
    [
        *(
            None,
            np.nan,
            pd.NaT,
            np.datetime64("NaT", "s"),
            "",
            "NaT",
            "noon",
            "2030-01-01\0x",
            "\u0132030-01-01",
        ),
        *("2030-02-30", "2030-366", "2030-13-01", "2030-01-01T24:00:00", "30 Feb 2030"),
        *(
            "2030-06-30T23:59:60",
            "2016-12-31T23:58:60",
            "2016-12-31T23:59:61",
            "2030 JUN 30 23:59:60.2",
        ),
        *("2030-01-01T00:00:00+24:00", "2030 JAN 1 12:00 TDB", "2030-01-01" + " " * 5000 + "x"),
    ],
    ids=lambda bad: ascii(bad)[:30],
)
def test_a_bad_row(bad):
    dates = [["2016 DEC 31 23:59:60.9999", "2030-01-01"], [bad, "2030-02-31"]]
    et = m2eul.utc2et(dates, on_invalid="nan")
    assert_as_spice(et[0], dates[0])
    assert np.isnan(et[1]).all()
    with pytest.raises(m2eul.SpiceError) as caught:
        m2eul.utc2et(dates)
    assert (caught.value.short, caught.value.index) == ("SPICE(BADTIMESTRING)", (1, 0))


@pytest.mark.parametrize(
    "given",
    [1.0, [1, 2], np.timedelta64(1, "s"), None],
    ids=range(4),
)
def test_what_is_no_date_is_refused(given):
    with pytest.raises(TypeError, match="utcstr must hold"):
        m2eul.utc2et(given)


def test_out_masks_and_dask():
    expected, out = m2eul.utc2et(DATES), np.empty(4)[::2]
    assert m2eul.utc2et(DATES, out=out) is out
    assert_same_bits(out, expected)
    masked = m2eul.utc2et(np.ma.array(["junk", str(DATES[1])], mask=[1, 0]))
    assert masked.tolist() == [None, expected[1]]
    gapped = np.r_[DATES, np.datetime64("NaT", "s")]
    for dates in (gapped, gapped.astype(str), gapped.astype(object)):
        lazy = m2eul.utc2et(da.from_array(dates, 2))
        assert_same_bits(lazy[:2].compute(), expected)
        with pytest.raises(m2eul.SpiceError, match=r"BADTIMESTRING\) at index \(2,\)"):
            lazy.compute(scheduler="synchronous")
