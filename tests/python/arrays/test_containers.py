"""Fill values, named parts, columns of lists, and what does not unwrap."""

from collections import namedtuple

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray
from astropy.table import Table
from scipy.spatial.transform import Rotation

import m2eul
from support import assert_close, assert_same_bits, rotations

Q = m2eul.m2q(rotations(4))
GAPPED = np.stack([np.eye(3), np.full((3, 3), np.nan)])


@pytest.mark.parametrize("key", ["FILLVAL", "_FillValue", "missing_value"])
@pytest.mark.parametrize(
    ("dtype", "stored", "declared"),
    [
        ("f8", -1e31, -1e31),
        ("f4", -1e31, -1e31),
        ("f8", np.float32(-1e31), -1e31),
        ("f8", -1e31, np.float32([-1e31])),
        ("f8", -999, [-9999, -999]),
        ("i2", -32768, -32768),
    ],
)
def test_a_fill_value_is_nan(key, dtype, stored, declared):
    data = np.array([[1, 0, 0, 0], [1, 0, stored, 0]], dtype)
    q = xarray.DataArray(data, attrs={key: declared})
    with h5py.File("memory", "w", driver="core", backing_store=False) as file:
        file["q"] = data
        file["q"].attrs[key] = declared
        for given in (q, q.chunk(1), file["q"]):
            assert_same_bits(np.asarray(m2eul.q2m(given, on_invalid="nan")), GAPPED, has_gaps=True)
    assert_same_bits(m2eul.rotate(q[:, 2], 1), GAPPED, has_gaps=True)
    with pytest.raises(m2eul.SpiceZEROQUATERNION, match=r"\(1,\)"):
        m2eul.q2m(q)
    with pytest.raises(TypeError, match="stack them first"):
        m2eul.q2m([q[0], q[1]])


def test_a_fill_value_beside_a_unit_and_a_mask():
    angle = np.ma.array([90.0, -1e31, 5], mask=[False, False, True])
    angle.attrs = {"units": "deg", "FILLVAL": -1e31}
    r = m2eul.rotate(angle, 3)
    assert_same_bits(r.data[0], m2eul.rotate(90, 3, degrees=True))
    assert np.isnan(r.data[1]).all()
    assert r.mask.all(axis=(1, 2)).tolist() == [False, False, True]


@pytest.mark.parametrize("packing", [{"scale_factor": 0.1}, {"add_offset": 180}])
def test_packed_values_are_refused(packing):
    with pytest.raises(TypeError, match="decode it"):
        m2eul.rotate(xarray.DataArray(900, attrs={"units": "deg", **packing}), 3)
    idle = xarray.DataArray(1.0, attrs={"scale_factor": 1.0, "add_offset": 0})
    assert_same_bits(m2eul.rotate(idle, 3), m2eul.rotate(1.0, 3))


def test_the_names_of_fields_must_agree_with_the_style(pl):
    named = namedtuple("Quaternion", "x y z w")(0.0, 0.0, 0.0, 1.0)
    table = pl.DataFrame([named._asdict()])
    for q in (named, [named, named], table, table.to_struct()):
        with pytest.raises(ValueError, match='style="xyzw"'):
            m2eul.q2m(q)
        assert np.all(m2eul.q2m(q, style="xyzw") == np.eye(3))


def test_parts_along_another_axis_are_refused():
    for q in (
        xarray.DataArray(Q.T, {"part": [*"wxyz"]}, ("part", "sample")),
        xarray.DataArray(Q.T, dims=("part", "time")),
        pd.DataFrame(Q.T, index=["qw", "qx", "qy", "qz"]),
        pd.DataFrame(Q.T, columns=pd.date_range("2030", periods=4)),
    ):
        with pytest.raises(ValueError, match="transpose it"):
            m2eul.q2m(q)
        assert_same_bits(m2eul.q2m(q.T), m2eul.q2m(Q))


@pytest.mark.parametrize(
    "column",
    [
        pd.Series,
        lambda lists: pa.table({"q": lists}).to_pandas()["q"],
        lambda lists: pa.table({"q": lists}).to_pandas(types_mapper=pd.ArrowDtype)["q"],
        pa.array,
        lambda lists: pa.chunked_array([lists]),
    ],
)
def test_a_column_of_lists(column):
    assert_same_bits(m2eul.q2m(column(Q.tolist())), m2eul.q2m(Q))
    assert_same_bits(m2eul.m2q(column(rotations(4).tolist())), Q)
    assert_same_bits(
        m2eul.q2m(column([[1.0, 0, 0, 0], None]), on_invalid="nan"), GAPPED, has_gaps=True
    )
    with pytest.raises(ValueError, match="ragged"):
        m2eul.q2m(column([[1.0, 0, 0, 0], [1.0]]))


def test_a_column_of_lists_in_polars(pl):
    test_a_column_of_lists(pl.Series)


class quaternion:
    """Named as numpy-quaternion's scalar is."""


@pytest.mark.parametrize(
    ("q", "words"),
    [
        ({"w": 1}, "not dict"),
        ([{"w": 1}], "not dict"),
        ({1, 2, 3, 4}, "not set"),
        (iter(Q), "not iterator"),
        (pa.array([dict.fromkeys("wxyz", 0.5)]), "not dict"),
        (Table(Q, names=[*"wxyz"]), "stack its fields"),
        (Table(Q, names=[*"wxyz"], masked=True), "stack its fields"),
        (np.zeros(5, "f8,f8,f8,f8"), "stack its fields"),
        (xarray.Dataset({"w": 1}), "not Dataset"),
        (Rotation.identity(), r"as_matrix\(\)"),
        ([Rotation.identity(2)], r"as_matrix\(\)"),
        (np.array([quaternion()] * 5), "as_float_array"),
    ],
    ids=range(12),
)
def test_what_does_not_unwrap_is_a_type_error(q, words):
    with pytest.raises(TypeError, match=f"q must hold real numbers.*{words}"):
        m2eul.q2m(q)


@pytest.mark.parametrize("unit", ["degrees/second", "deg / sec", "degrees per second", "deg s**-1"])
def test_units_may_be_spelled_out(unit):
    r, av = rotations(), np.array([1.0, 2, 3])
    expected = m2eul.rav2xf(r, av, degrees=True)
    assert_same_bits(m2eul.rav2xf(r, xarray.DataArray(av, attrs={"units": unit})), expected)
    radians = xarray.DataArray(np.radians(av), attrs={"units": "radians per second"})
    assert_close(m2eul.rav2xf(r, radians, degrees=True), expected, 3e-17)
    with pytest.raises(TypeError, match="angle per time"):
        m2eul.rav2xf(r, xarray.DataArray(av, attrs={"units": "degrees per minute"}))
