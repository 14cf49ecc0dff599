"""Times as people hold them, through `interpolate`. The samples turn by a degree for each count."""

import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import astropy.time
import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray

import m2eul

T, FILL = 700_000_000_000_000_000, -(2**63) + 1
R = m2eul.rotate([0, 90], 3, degrees=True)
BERLIN = "Europe/Berlin"


def yaw(time, at, r=R, **options):
    r = np.asarray(m2eul.interpolate(time, r, at, on_invalid="nan", **options))
    return m2eul.m2eul(r, 1, 2, 3, degrees=True, on_invalid="nan")[2]


def assert_yaw(actual, *expected):
    np.testing.assert_allclose(np.ravel(actual), expected, 0, 1e-13)


def labelled(data, **attrs):
    return xarray.DataArray(data, attrs=attrs)


GAPPED = [T + 25, None]


@pytest.mark.parametrize(
    "at",
    [
        GAPPED,
        [T + 25, np.nan],
        [[T + 25], [pd.NA]],
        [np.array([T + 25]), np.array([np.nan])],
        np.array(GAPPED),
        *(pd.Series(GAPPED, dtype=x) for x in ("Int64", "UInt64", "int64[pyarrow]", object)),
        pd.Series(GAPPED, dtype="Int64").astype("category"),
        pd.DataFrame({"a": pd.array([T + 25]), "b": [np.nan]}),
        pd.Series([[T + 25], None]),
        pa.array(GAPPED),
        pa.array(GAPPED).dictionary_encode(),
        pa.chunked_array([[T + 25], [None]], pa.int64()),
        pa.table({"a": GAPPED}),
        labelled([T + 25, FILL], FILLVAL=FILL),
        labelled(np.uint64([T + 25, 2**64 - 2]), FILLVAL=np.uint64(2**64 - 2)),
        labelled(da.from_array([T + 25, T + 1], 1), FILLVAL=T + 1),
        da.from_array(np.array(GAPPED), 1),
        [str(T + 25), ""],
    ],
    ids=lambda at: type(at).__name__,
)
def test_integers_keep_their_digits_beside_a_gap(at):
    assert_yaw(yaw([T, T + 90], at), 25, np.nan)


def test_integers_that_only_fit_unsigned():
    at = pd.array([2**63 + 25, None], "UInt64")
    assert_yaw(yaw([2**63, 2**63 + 90], at), 25, np.nan)
    for at in ([T + 25, 0.5], [2**70 + 1], [2**63 + 1, -1]):
        with pytest.raises(ValueError, match="without losing digits"):
            yaw([T, T + 90], at)


def test_a_gap_among_the_samples_is_refused():
    for time in (
        pa.array([None, T]),
        labelled(da.from_array([0, T]), FILLVAL=0),
        ["", "2030-001"],
    ):
        with pytest.raises(ValueError, match=r"time\[0\] goes back, or is not finite"):
            yaw(time, [None])


NAIVE = pd.to_datetime([T, T + 90])
ZONED = NAIVE.tz_localize("UTC")
WANTED = pd.to_datetime([T + 25, "NaT"])
NAIVE_DATES = [
    WANTED,
    list(WANTED),
    list(WANTED.to_numpy()),
    WANTED.to_numpy().astype(">M8[ns]"),
    pa.array(WANTED),
    WANTED.to_numpy().astype(str),
    [WANTED[0].strftime("%Y-%j %H:%M:%S.%f025"), None],
    labelled(
        da.from_array(np.array([T + 25, T + 89], "M8[ns]")), FILLVAL=np.datetime64(T + 89, "ns")
    ),
]
ABROAD = WANTED.tz_localize("UTC").tz_convert(BERLIN)
ZONED_DATES = [
    ABROAD,
    list(ABROAD),
    pd.Series(ABROAD),
    pd.DataFrame({"a": ABROAD}),
    pd.Series(pa.array(ABROAD), dtype=pd.ArrowDtype(pa.array(ABROAD).type)),
    xarray.DataArray(ABROAD),
    pa.array(ABROAD),
    pa.chunked_array([pa.array(ABROAD)]),
]


@pytest.mark.parametrize(
    ("time", "other", "at"),
    [(NAIVE, ZONED, x) for x in NAIVE_DATES] + [(ZONED, NAIVE, x) for x in ZONED_DATES],
    ids=lambda x: type(x).__name__,
)
def test_dates_both_have_a_zone_or_neither(time, other, at):
    assert_yaw(yaw(time, at), 25, np.nan)
    with pytest.raises(TypeError, match="both have a time zone, or neither"):
        yaw(other, at)


def test_the_same_in_polars(pl):
    unsigned = pl.Series(GAPPED, dtype=pl.UInt64)
    for at in (pl.Series(GAPPED), unsigned, pl.Series([GAPPED]), pl.DataFrame({"a": GAPPED})):
        test_integers_keep_their_digits_beside_a_gap(at)
    with pytest.raises(ValueError, match=r"time\[0\] goes back, or is not finite"):
        yaw(pl.Series([None, T]), [None])
    test_dates_both_have_a_zone_or_neither(NAIVE, ZONED, pl.Series(WANTED))
    for at in (pl.Series(ABROAD), pl.DataFrame({"a": pl.Series(ABROAD)})):
        test_dates_both_have_a_zone_or_neither(ZONED, NAIVE, at)


def test_one_date():
    assert_yaw(
        [yaw(NAIVE, WANTED[0]), yaw(ZONED, ABROAD[0]), yaw(ZONED, pa.array(ABROAD)[0])], 25, 25, 25
    )
    days = [datetime.date(1500, 1, 1), datetime.date(1500, 4, 1)]
    assert_yaw([yaw(days, "1500-026"), yaw(days, datetime.datetime(1500, 1, 1, 12))], 25, 0.5)
    # The clocks go back, so Berlin has 02:30 twice.
    night = ["2030-10-27T00:00Z", "2030-10-27T01:30Z"]
    twice = [
        datetime.datetime(2030, 10, 27, 2, 30, fold=k, tzinfo=ZoneInfo(BERLIN)) for k in (0, 1)
    ]
    assert_yaw(yaw(night, twice), 30, 90)
    assert_yaw(yaw(night, np.datetime64("2030-10-27T00:25")), 25)
    with pytest.raises(TypeError, match="time zone"):
        yaw(night, [twice[0], twice[0].replace(tzinfo=None)])
    assert_yaw(yaw(pd.to_timedelta([0, 90]), [pd.Timedelta(25), None]), 25, np.nan)


def test_integers_with_units():
    time = labelled([T, T + 90], UNITS="ns")
    at = labelled([T + 25, FILL], UNITS="ns", FILLVAL=FILL)
    assert_yaw(yaw(time, at, max_gap=np.timedelta64(90, "ns")), 25, np.nan)
    assert_yaw(yaw(time, at, max_gap=0.089 * u.us), np.nan, np.nan)
    assert_yaw(yaw(labelled([T - 25, T + 65], UNITS="ns"), labelled(T // 1000, units="us")), 25)
    assert_yaw(yaw(time, u.Quantity(T + 25, "ns", dtype=int)), 25)
    with pytest.raises(TypeError, match="all have units"):
        yaw(time, T + 25)


def test_the_ends_of_the_types():
    for unit in ("ps", "as", "7fs", "W"):
        assert_yaw(yaw(np.array([0, 90], f"M8[{unit}]"), np.array(25, f"M8[{unit}]")), 25)
    assert_yaw(yaw(np.array([-25, 65], "M8[ps]"), np.datetime64("1970")), 25)
    for longest in (datetime.timedelta.max, np.timedelta64(2**62, "W"), pd.Timedelta.max):
        assert_yaw(yaw(NAIVE, WANTED, max_gap=longest), 25, np.nan)
    with pytest.raises(m2eul.SpiceVALUEOUTOFRANGE, match="max_gap"):
        yaw(NAIVE, WANTED, max_gap=datetime.timedelta.min)
    with pytest.raises(ValueError, match="between 1678 and 2262"):
        yaw(NAIVE, "2500-01-01T00:00:00.000000001")
    with pytest.raises(TypeError, match="months or years"):
        yaw(NAIVE, WANTED, max_gap=np.timedelta64(1, "M"))


@pytest.mark.parametrize(
    ("at", "error", "words"),
    [
        ("2016-12-31T23:59:60.5", ValueError, "leap second.*utc2et"),
        ("1 Jan 2030", ValueError, "no ISO date.*utc2et"),
        (["2030-01-01", "5"], ValueError, "no ISO date"),
        (["2030-01-01", 5], TypeError, "times of one kind"),
        (astropy.time.Time("2020-01-01"), TypeError, "scale of their own"),
        (pd.period_range("2030", periods=2), TypeError, "Period"),
        (None, TypeError, "NoneType"),
        ([["2030-01-01"], []], ValueError, "ragged"),
    ],
    ids=range(8),
)
def test_what_is_refused(at, error, words):
    with pytest.raises(error, match=words):
        yaw(NAIVE, at)


@pytest.mark.parametrize(
    ("time", "at", "words"),
    [
        ([0, 1.0], np.nextafter(1, 2), "2.22e-16 after the last"),
        ([T, T + 90], T - 1, "it is 1 before the first"),
        (NAIVE, pd.Timestamp(T + 91), "1e-09 s after the last"),
        (NAIVE, "2030-02-30", "February has no such day"),
    ],
)
def test_an_error_says_how_far_outside_a_time_is(time, at, words):
    with pytest.raises(m2eul.SpiceVALUEOUTOFRANGE, match=words):
        m2eul.interpolate(time, R, at)


STK = """stk.v.11.0
BEGIN Attitude
ScenarioEpoch 1 Jan 2030 00:00:00
CoordinateAxes J2000
Sequence 321
AttitudeTimeEulerAngles
0.0 0 0 0
9.0e+001 90 0 0
END Attitude
"""


def test_the_times_of_a_segment(tmp_path):
    (tmp_path / "a.a").write_text(STK)
    [segment] = m2eul.read_attitude(tmp_path / "a.a")
    assert_yaw(yaw(segment.time, [25, 90], segment.r), 25, 90)
    [segment] = m2eul.read_attitude(Path(__file__).parents[3] / "examples/slew.aem")
    assert_yaw(
        yaw(segment.time, segment.time, segment.r),
        *m2eul.m2eul(segment.r, 1, 2, 3, degrees=True)[2],
    )
