"""Clocks, uniform scales and dates out, and the spellings that `Kernels` reads."""

import datetime

import astropy.time
import cdflib
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import spiceypy
import xarray

import m2eul
from made_up_spice import CLOCK, load
from oracle import mirror
from support import assert_close, assert_same_bits, rng
from test_utc2et import MIDNIGHTS, load_table

SCALES = ["TAI", "TT", "TDT", "GPS", "TDB", "ET", "JDTDT", "JDTDB", "JED"]
PARTITIONED = """
SCLK01_N_FIELDS_9 = 3
SCLK01_MODULI_9 = (4294967296 60 800)
SCLK01_OFFSETS_9 = (0 0 1)
SCLK_PARTITION_START_9 = (0 48000000 9600000)
SCLK_PARTITION_END_9 = (24000000 96000000 4D12)
SCLK01_COEFFICIENTS_9 = (0 4D8 1.00001 2D7 400000416.7 0.99999 9D7 400001875 1)
"""


@pytest.fixture(params=["Kernels", "module"])
def supplier(request, _empty_pool):
    load_table(MIDNIGHTS)
    load(CLOCK)
    load(PARTITIONED)
    kernels = mirror()
    return kernels if request.param == "Kernels" else m2eul


def assert_two_ulps(actual, expected):
    bound = np.maximum(2 * np.spacing(np.abs(expected)), 1e-9)
    assert np.all(abs(np.asarray(actual) - expected) <= bound)


def short_of(function, *arguments):
    with pytest.raises((m2eul.SpiceError, spiceypy.SpiceyError)) as caught:
        function(*arguments)
    return caught.value.short


@pytest.mark.parametrize("system", [1, 2])
def test_ticks_and_readings_across_partitions(supplier, system):
    load(f"SCLK01_TIME_SYSTEM_9 = {system}")
    supplier = supplier if supplier is m2eul else mirror()
    ticks = np.r_[0, 2e7, 2.4e7, 2.4e7 + 1, 7.2e7, 9e7, rng().integers(0, 2e8, 500)]
    expected = [spiceypy.sct2e(-9, tick) for tick in ticks]
    readings = [spiceypy.scdecd(-9, tick) for tick in ticks]
    for found in (
        supplier.sct2e(-9, ticks),
        supplier.sct2e(-9, ticks.astype(int)),
        supplier.scs2e(-9, readings),
    ):
        assert_two_ulps(found, expected)
    odd = ["100", "1500:5", " 3 / 300 - 59 , 800 ", "100..5", "100.", "1/.5", "100 70 900", "+100"]
    assert_two_ulps(supplier.scs2e(-9, odd), [spiceypy.scs2e(-9, text) for text in odd])
    assert type(supplier.sct2e(-9, 5)) is type(supplier.scs2e(-9, "5")) is float


@pytest.mark.parametrize("bad", ["4/1", "0/1", "1/600", "2/5", "1.1.0", "1.2.3.4", "x", "99999999"])
def test_what_cspice_refuses_of_a_clock_is_a_bad_row(supplier, bad):
    assert short_of(supplier.scs2e, -9, ["1", bad]) == short_of(spiceypy.scs2e, -9, bad)
    assert np.isnan(supplier.scs2e(-9, ["1", bad], on_invalid="nan")).tolist() == [False, True]


def test_bad_ticks_and_a_missing_clock(supplier):
    found = supplier.sct2e(-9, [1, -1, np.nan, np.inf], on_invalid="nan")
    assert np.isnan(found).tolist() == [False, True, True, True]
    with pytest.raises(m2eul.SpiceVALUEOUTOFRANGE, match=r"index \(1,\)"):
        supplier.sct2e(-9, [1, -1])
    with pytest.raises(m2eul.SpiceError, match="-8"):
        supplier.sct2e(-8, [1], on_invalid="nan")
    for function, given in ((supplier.sct2e, ["1"]), (supplier.scs2e, [1.5])):
        with pytest.raises(TypeError, match="takes"):
            function(-9, given)


def test_integer_ticks_keep_every_digit():
    load(CLOCK)
    load("SCLK_PARTITION_END_9 = 4D18\nSCLK01_COEFFICIENTS_9 = (1D18 0 1)")
    assert_close(mirror().sct2e(-9, 10**18 + np.arange(3)), [0, 0.001, 0.002], 1e-15)


@pytest.mark.parametrize("insys", SCALES)
def test_uniform_scales(supplier, insys):
    epochs = rng().uniform(-3e9, 3e9, 50)
    epochs = epochs / 86400 + 2451545 if insys[0] == "J" else epochs
    for outsys in SCALES:
        expected = [spiceypy.unitim(x, insys, outsys) for x in epochs]
        assert_two_ulps(supplier.unitim(epochs, insys.lower(), outsys), expected)
    with pytest.raises(ValueError, match="utc2et"):
        supplier.unitim(epochs, insys, "UTC")


def test_tt2000_is_cdfs_and_astropys(supplier):
    dates = [
        "1985-03-04T05:06:07.123456",
        "2016-12-31T23:59:59.500000",
        "2020-02-29T00:00:00.000001",
    ]
    counts = np.array([cdflib.cdfepoch.parse(f"{date}000") for date in dates])
    et = supplier.unitim(counts, "TT2000", "ET")
    assert_two_ulps(et, supplier.utc2et(dates))
    assert supplier.et2utc(et, "ISOC", 6).tolist() == dates
    for scale in ("utc", "tai", "tt", "tcg"):
        assert_close(supplier.utc2et(getattr(astropy.time.Time(dates), scale)), et, 2e-7)
    fills = np.iinfo(np.int64).min + np.arange(2)
    assert np.isnan(supplier.unitim(fills, "TT2000", "ET", on_invalid="nan")).all()
    with pytest.warns(UserWarning, match="unitim"):
        supplier.pxform("J2000", "B1950", counts)


def test_dates_in_a_uniform_scale(supplier):
    expected = [spiceypy.unitim(spiceypy.tparse("2013-02-25T11:00:00")[0], "TAI", "ET")]
    for dates in (["2013-02-25T11:00:00"], np.array(["2013-02-25T11"], "M8[ns]")):
        assert_two_ulps(supplier.unitim(dates, "TAI", "ET"), expected)


@pytest.mark.parametrize("form", ["ISOC", "ISOD"])
def test_dates_out_are_cspices_to_the_character(supplier, form):
    midnights = np.array([spiceypy.utc2et(day) for day in MIDNIGHTS[::4]])
    near = np.add.outer(midnights, [-1.0005, -1, -0.5, -0.0004, 0, 0.4999]).ravel()
    et = np.r_[near, rng().uniform(-3e9, 3e9, 100), rng().uniform(-9, 9, 20)]
    for decimals in (0, 1, 3, 6, 9, 12):
        expected = [spiceypy.et2utc(x, form, decimals) for x in et]
        assert supplier.et2utc(et, form, decimals).tolist() == expected
    assert len(supplier.et2utc(0.0, form, 20)) == len(spiceypy.et2utc(0.0, form, 20))
    assert supplier.et2utc([np.nan, -1e12, 0], form, 0, on_invalid="nan").tolist()[:2] == ["", ""]


def test_datetimes_out(supplier):
    et = rng().uniform(0, 3e9, 100)
    expected = [spiceypy.et2datetime(x) for x in et.tolist()]
    assert [supplier.et2datetime(x) for x in et] == expected
    assert supplier.et2datetime(et).tolist() == [x.replace(tzinfo=None) for x in expected]
    leap = supplier.utc2et(["2016-12-31T23:59:60.5"])
    assert np.isnat(supplier.et2datetime(leap, on_invalid="nan")).all()
    with pytest.raises(m2eul.SpiceError, match="leap second"):
        supplier.et2datetime(leap)


def test_containers(supplier, pl):
    ticks = np.arange(6) * 1000
    calls = [
        (lambda x: supplier.sct2e(-9, x), ticks),
        (lambda x: supplier.scs2e(-9, x), ticks.astype(str)),
        (lambda x: supplier.unitim(x, "TT2000", "ET"), ticks),
        (lambda x: supplier.et2utc(x, "ISOC", 3), ticks / 7),
        (supplier.et2datetime, ticks / 7),
    ]
    for call, given in calls:
        expected = call(given).tolist()
        for holder in (list, pd.Series, pl.Series, xarray.DataArray, lambda x: da.from_array(x, 4)):
            assert np.asarray(call(holder(given))).tolist() == expected
        assert call(given.reshape(3, 2).T).T.ravel().tolist() == expected
        assert call(np.ma.array(given, mask=ticks == 0)).tolist() == [None, *expected[1:]]


@pytest.mark.parametrize(
    "text",
    [
        *("2013-02-25 11:00:00+00:00", "2013-02-25T12:00:00+01:00", "2013-02-25T11:00:00 UTC"),
        *("2013-02-25T11:00:00 (UTC)", "2013:056:11:00:00", "20130225T110000Z", "2013/02/25 11:00"),
        *("2013 Feb 25 11:00", "February 25, 2013 11:00", "25-FEB-2013 11:00:00.0"),
        "JD 2456348.958333333333333",
    ],
)
def test_spellings_with_one_meaning(supplier, text, said):
    assert_same_bits(supplier.utc2et([text]), supplier.utc2et(["2013-02-25T11:00:00"]))


@pytest.mark.parametrize(
    ("text", "read"), [("25-Feb-13", "2025-02-13"), ("11/02/2013", "2013-11-02")]
)
def test_spellings_with_two_meanings(supplier, text, read):
    if supplier is m2eul:
        with pytest.warns(UserWarning, match=f"as {read}"):
            assert m2eul.utc2et(text) == spiceypy.utc2et(text)
    else:
        with pytest.raises(m2eul.SpiceError, match=r"BADTIMESTRING.* or "):
            supplier.utc2et(text)


@pytest.mark.parametrize(
    "text", ["2013 JUN 30 23:59:060", "-JD 2456348.5", "999999999 JAN 1", "soon"]
)
def test_nonsense_is_a_bad_row_and_a_column_of_it_gets_a_warning(supplier, text):
    with pytest.warns(UserWarning, match=f"no string was a time.*{text}"):
        assert np.isnan(supplier.utc2et(["", text] * 500, on_invalid="nan")).all()


def test_the_ends_of_the_calendar(supplier):
    first = datetime.datetime(1, 1, 1, tzinfo=datetime.timezone(datetime.timedelta(hours=5)))
    assert_two_ulps(supplier.utc2et(first), supplier.utc2et(np.datetime64("0000-12-31T19")))
    mixed = [np.datetime64("-0100-01-01"), np.datetime64("2030-01-01T00:00:00.5")]
    assert supplier.utc2et(mixed).tolist() == [supplier.utc2et(date) for date in mixed]


def test_interpolate_says_that_a_day_does_not_exist():
    with pytest.raises(ValueError, match="February has no"):
        m2eul.interpolate(["2030-02-01", "2030-03-09"], [np.eye(3)] * 2, "2030-02-30")
    with pytest.raises(ValueError, match="February has no"):
        m2eul.interpolate(["2030-02-01", "2030-02-30"], [np.eye(3)] * 2, "2030-02-09")
