"""Masks, units and labels are honoured or refused, whatever they are wrapped in."""

from collections import deque

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pint
import pyarrow
import pytest
import unyt
import xarray
from astropy.table import Column, MaskedColumn
from astropy.utils.masked import Masked

import m2eul
from support import as_tuple, assert_close, assert_same_bits, every_operation, rotations

QUARTER = m2eul.rotate([90], 3, degrees=True)
LATEX = pint.UnitRegistry()
LATEX.formatter.default_format = "~L"


@every_operation
def test_masked_rows_come_back_masked_and_are_not_validated(convert, make):
    x = make(3, 4)
    expected = as_tuple(convert(x))
    missing = np.arange(12).reshape(3, 4) % 5 == 0
    x.reshape(3, 4, -1)[missing, 0] = np.nan
    for masked in (np.ma.masked_invalid(x), Masked(x, np.isnan(x))):
        for result, plain in zip(as_tuple(convert(masked)), expected, strict=True):
            assert np.all(result.mask.reshape(3, 4, -1) == missing[..., None])
            assert_same_bits(result.data[~missing], plain[~missing])
    assert all(result.mask.all() for result in as_tuple(convert(np.ma.masked_invalid(x[0, 0]))))


def test_one_masked_angle_masks_the_matrix():
    r = m2eul.eul2m([[0.1], [0.2]], np.ma.array([1, 2, 3], mask=[0, 1, 0]), 0, 3, 2, 1)
    assert r.mask.all(axis=(2, 3)).tolist() == r.mask.any(axis=(2, 3)).tolist() == [[0, 1, 0]] * 2


@pytest.mark.parametrize("degrees", [False, True])
def test_angles_with_units_are_converted(degrees):
    expected = m2eul.rotate([30], 1, degrees=True)
    labelled = xarray.DataArray([30], attrs={"units": "degrees"})
    for angle in (
        [30] * u.deg,
        [2] * u.hourangle,
        [np.pi / 6] * u.rad,
        Column([30], unit="deg"),
        labelled,
    ):
        assert_close(m2eul.rotate(angle, 1, degrees=degrees), expected, 2e-16)
    assert_close(m2eul.rotate(30 * u.deg, 1, degrees=degrees), expected[0], 2e-16)


@pytest.mark.parametrize(
    "angle", [1 * u.m, [[1, 2] * u.deg], xarray.DataArray([1], attrs={"units": "arcmin"})]
)
def test_other_units_are_refused(angle):
    with pytest.raises(TypeError, match="angle must"):
        m2eul.rotate(angle, 1)


def labelled(series, **attrs):
    series.attrs.update(attrs)
    return series


@pytest.mark.parametrize(
    "angle",
    [
        [90.0] * u.deg,
        [5400.0] * u.arcmin,
        [90.0] * unyt.degree,
        pint.Quantity(np.array([90.0]), "degree"),
        pint.Quantity(np.ma.array([0.25]), "turn"),
        LATEX.Quantity(np.array([90.0]), "degree"),
        xarray.DataArray([90.0] * u.deg),
        xarray.DataArray([90.0] * u.deg, attrs={"units": "degrees"}),
        xarray.DataArray([90.0] * unyt.degree),
        xarray.DataArray(pint.Quantity(np.array([90.0]), "degree")),
        xarray.DataArray([90.0], attrs={"UNITS": b"Deg"}),
        xarray.Variable("x", [90.0] * u.deg),
        pd.Series([90.0] * u.deg, copy=False),
        labelled(pd.Series([90.0]), units="deg"),
        labelled(pd.Series([90.0], name="yaw"), units={"t": "s", "yaw": "deg"}),
        xarray.DataArray([90.0], attrs={"units": ["deg"]}),
        np.ma.array([90.0] * u.deg),
        np.ma.array([90.0] * unyt.degree),
        Masked([90.0] * u.deg),
        MaskedColumn([90], unit="deg"),
    ],
    ids=lambda angle: type(angle).__name__,
)
def test_degrees_inside_any_wrapper_give_an_exact_quarter_turn(angle):
    assert_same_bits(np.asarray(m2eul.rotate(angle, 3)), QUARTER)


def test_the_units_of_a_table():
    table = labelled(pd.DataFrame([[90.0, 0, 0]], columns=[*"abc"]), units="deg")
    assert_same_bits(m2eul.from_euler("ZYX", table), QUARTER.swapaxes(1, 2))
    with pytest.raises(TypeError, match="several units"):
        m2eul.from_euler("ZYX", labelled(table, units={"a": "deg", "b": "rad", "c": "rad"}))
    assert m2eul.isrot([xarray.DataArray(np.eye(3), attrs={"units": "1"})]).tolist() == [True]


def test_angles_in_different_units_and_none():
    expected = m2eul.eul2m(90, 30, 60, 3, 2, 1, degrees=True)
    assert_close(m2eul.eul2m(90 * u.deg, np.pi / 6, np.pi / 3 * u.rad, 3, 2, 1), expected, 3e-16)
    assert_same_bits(m2eul.eul2m(90 * u.deg, 0, 0, 3, 2, 1), QUARTER[0])
    assert_same_bits(m2eul.rotate(0.3 * u.rad, 1, degrees=True), m2eul.rotate(0.3, 1))


def test_an_angular_velocity_is_converted_to_one_per_second():
    r, av = rotations(), np.array([1.0, 2, 3])
    for given in (
        av * u.deg / u.s,
        60 * av * u.deg / u.min,
        np.radians(av) * unyt.rad / unyt.s,
        pint.Quantity(av, "deg/s"),
        xarray.DataArray(av, attrs={"units": "deg s-1"}),
    ):
        assert_close(m2eul.rav2xf(r, given), m2eul.rav2xf(r, av, degrees=True), 3e-17)


FIELD, TURNED = np.array([[2.0, 0, 0], [0, 3, 0]]), np.array([[0, -2.0, 0], [3, 0, 0]])


@pytest.mark.parametrize(
    ("vin", "unit"),
    [
        (FIELD * u.nT, u.nT),
        (FIELD * unyt.km, unyt.km),
        (LATEX.Quantity(FIELD, "km/s"), LATEX.Unit("km/s")),
        (Column(FIELD, unit="deg"), u.deg),
        (xarray.DataArray(FIELD * u.nT), u.nT),
        (da.from_array(FIELD * u.nT, asarray=False), u.nT),
        (pint.Quantity(da.from_array(FIELD), "km"), pint.Unit("km")),
    ],
    ids=range(7),
)
def test_a_turned_quantity_keeps_its_unit(vin, unit):
    for turn, sign in ((m2eul.mxv, 1), (m2eul.mtxv, -1)):
        vout = turn(QUARTER, vin)
        vout = vout.compute() if isinstance(vout, da.Array) else vout
        assert (vout.unit if hasattr(vout, "unit") else vout.units) == unit
        assert_close(np.asarray(getattr(vout, "magnitude", vout)), sign * TURNED, 0)


def test_a_quantity_with_a_mask_or_an_out():
    vout = m2eul.mxv(QUARTER, Masked(FIELD * u.nT, FIELD == 3))
    assert (vout.unit, vout.mask.sum(axis=1).tolist()) == (u.nT, [0, 3])
    assert_close(vout.unmasked.value[0], TURNED[0], 0)
    out = np.zeros((2, 3)) * u.nT
    assert m2eul.mxv(QUARTER, FIELD * u.nT, out=out) is out
    assert_close(out.value, TURNED, 0)
    assert np.shares_memory(m2eul.mxv(QUARTER, FIELD * u.km, out=out.value), out)
    for vin in (FIELD, FIELD * u.T):
        with pytest.raises(TypeError, match="without units"):
            m2eul.mxv(QUARTER, vin, out=out)


def test_a_vectors_label_is_left_alone_and_its_fill_values_are_nan():
    vin = xarray.DataArray([[2, 0, 0], [-1e31] * 3], attrs={"UNITS": "nT", "FILLVAL": -1e31})
    vout = m2eul.mxv(QUARTER, vin)
    assert type(vout) is np.ndarray
    np.testing.assert_array_equal(vout, [TURNED[0], [np.nan] * 3])
    assert_same_bits(m2eul.mxv(QUARTER, 100 * FIELD * u.percent), m2eul.mxv(QUARTER, FIELD))


def test_only_the_direction_of_an_axis_counts():
    a, b = FIELD
    assert_same_bits(m2eul.twovec(a * u.km, 1, b * u.km / u.s, 3), m2eul.twovec(a, 1, b, 3))
    assert_same_bits(m2eul.axisar(a * unyt.nT, 30 * u.deg), m2eul.axisar(a, 30, degrees=True))


def test_the_parts_of_a_vector_must_share_a_unit():
    table = labelled(pd.DataFrame(FIELD, columns=[*"xyz"]), units={"x": "km", "y": "m", "z": "m"})
    for vin in (table, [1 * u.km, 2 * u.m, 3 * u.m], [FIELD[0] * u.km, FIELD[1] * u.m]):
        with pytest.raises(TypeError, match=r"several units|must be one array"):
            m2eul.mxv(QUARTER, vin)
    with pytest.raises(TypeError, match="m1 must hold plain numbers"):
        m2eul.mxv(QUARTER * u.km, FIELD)


class Degrees(float):
    units = "deg"


@pytest.mark.parametrize(
    "angle",
    [
        [90.0 * unyt.degree],
        [pint.Quantity(90.0, "degree")],
        [xarray.DataArray(90.0, attrs={"units": "deg"})],
        [xarray.DataArray(90.0 * u.deg)],
        [Degrees(90)],
        deque([90 * u.deg]),
        pd.Series([90 * u.deg], dtype=object),
        pd.DataFrame({"a": pd.Series([Degrees(90)], dtype=object)}),
        [Masked([1.0], [True])],
        [[np.ma.masked]],
        xarray.DataArray([90.0] * u.deg, attrs={"units": "rad"}),
        pint.Quantity(90.0, "percent"),
        90 * unyt.m,
    ],
    ids=lambda angle: type(angle).__name__,
)
def test_what_cannot_be_honoured_is_refused(angle):
    with pytest.raises(TypeError, match=r"angle (must|has)"):
        m2eul.rotate(angle, 3)


@pytest.mark.parametrize("dtype", ["Float64", "Int32", "double[pyarrow]"])
def test_a_gap_in_a_nullable_table(dtype):
    table = pd.DataFrame([[1, 0, 0, 0], [None] * 4], dtype=dtype)
    expected = np.stack([np.eye(3), np.full((3, 3), np.nan)])
    assert_same_bits(m2eul.q2m(table, on_invalid="nan"), expected, has_gaps=True)
    assert np.isnan(m2eul.rotate(table[0], 1)).all(axis=(1, 2)).tolist() == [False, True]


@pytest.mark.parametrize("names", ["qx qy qz qw", "q1 q2 q3 q0", "x_est y_est z_est w_est"])
def test_the_names_of_a_quaternions_parts_must_agree_with_its_style(names):
    table = pd.DataFrame([[0, 0, 0, 1.0]], columns=names.split())
    parts = xarray.DataArray(table, dims=("time", "part"))
    for q in (table, table.iloc[0], [table.iloc[0]], parts, pyarrow.table(table)):
        with pytest.raises(ValueError, match='style="xyzw"'):
            m2eul.q2eul(q, 1, 2, 3)
        for style in ("xyzw", "engineering"):
            assert np.all(m2eul.q2m(q, style=style) == np.eye(3))


@pytest.mark.parametrize("names", [range(4), ["q1", "q2", "q3", "q4"], ["c0", "c1", "c2", "c3"]])
def test_names_that_give_no_order_fit_any_style(names):
    table = pd.DataFrame([[0, 0, 0, 1.0]], columns=names)
    assert np.all(m2eul.q2m(table, style="xyzw") == np.eye(3))


def test_labels_must_line_up():
    x = np.arange(4.0).reshape(2, 2)
    a, s = xarray.DataArray(x, {"t": [5, 6]}, ("t", "body")), pd.Series([1.0, 2], [5, 6])
    for pair in (
        (a, a.T),
        (xarray.DataArray(x), xarray.DataArray(x).T),
        (a, a[:, 0]),
        (a, a[::-1]),
        (a[0], a[:, 0]),
        (s, s[::-1]),
        (s, a[::-1, 0]),
        (pd.DataFrame(x), pd.DataFrame(x)[[1, 0]]),
    ):
        with pytest.raises(ValueError, match="angle3 and angle2 differ in"):
            m2eul.eul2m(*pair, 0, 3, 1, 3)
    for pair in ((a, a), (a, a[0]), (s, a[:, 0]), (a, x), (a, xarray.DataArray(x))):
        assert_same_bits(
            m2eul.eul2m(*pair, 0, 3, 1, 3), m2eul.eul2m(*map(np.array, pair), 0, 3, 1, 3)
        )


def test_good_results_in_a_masked_out_are_unmasked():
    zeros, everything = np.zeros((2, 3, 3)), np.ones((2, 3, 3), bool)
    for make in (lambda x, mask: np.ma.array(x, mask=mask, hard_mask=True), Masked):
        out = make(zeros.copy(), everything.copy())
        assert m2eul.rotate([1, 2], 1, out=out) is out
        assert not out.mask.any()
        assert_same_bits(np.asarray(out), m2eul.rotate([1, 2], 1))
        m2eul.rotate(np.ma.array([1, 2], mask=[0, 1]), 1, out=out)
        assert out.mask.sum(axis=(1, 2)).tolist() == [0, 9]


@pytest.mark.parametrize("wrap", [lambda x: x * u.deg, lambda x: np.ma.array(x * u.deg)])
def test_an_out_with_units_is_refused(wrap):
    with pytest.raises(TypeError, match="without units"):
        m2eul.as_euler(rotations(2), "ZYX", out=wrap(np.zeros((2, 3))))


def test_the_index_of_a_bad_row_among_masked_ones_counts_across_blocks():
    r = np.ma.array(rotations(3, 150_000))
    r[0, 5], r[2, 140_000] = np.ma.masked, 0
    with pytest.raises(m2eul.SpiceNOTAROTATION) as caught:
        m2eul.m2eul(r, 3, 1, 3, continuous=True)
    assert caught.value.index == (2, 140_000)
