"""Dask arrays, on a cluster of two worker processes."""

import astropy.units as u
import dask
import dask.array as da
import numpy as np
import pint
import pytest
import unyt
import xarray
from dask.distributed import Client, LocalCluster
from spiceypy.utils.exceptions import SpiceyError
from unyt.dask_array import unyt_from_dask

import m2eul
from support import as_tuple, assert_same_bits, every_operation, rotations


@pytest.fixture(scope="module", autouse=True)
def _cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster):
        yield


@every_operation
@pytest.mark.parametrize("shape", [(), (3, 4)], ids=str)
def test_lazy_results_match_eager_ones(convert, make, shape):
    x = np.asarray(make(*shape))
    lazy, expected = as_tuple(convert(da.from_array(x, chunks=2))), as_tuple(convert(x))
    assert [(y.shape, y.dtype) for y in lazy] == [
        (np.shape(y), np.result_type(y)) for y in expected
    ]
    assert_same_bits(dask.compute(*lazy), expected)


def test_nothing_is_loaded_until_asked_for():
    r = da.broadcast_to(da.eye(3), (10**10, 3, 3), chunks=(10**6, 3, 3))
    assert m2eul.m2eul(r, 3, 1, 3)[1][-2:].compute().tolist() == [0, 0]


def test_lazy_and_eager_angles_broadcast():
    a, b = np.arange(5.0)[:, None], np.ma.array([1, 2, 3], mask=[0, 1, 0])
    actual = m2eul.eul2m(da.from_array(a, chunks=2), b, 0.5, 3, 2, 1).compute()
    assert_same_bits(actual.filled(9), m2eul.eul2m(a, b, 0.5, 3, 2, 1).filled(9))


def test_an_errors_index_refers_to_the_whole_array():
    r = rotations(7, 9)
    r[5, 8] *= -1
    lazy = m2eul.m2eul(da.from_array(r, chunks=(2, 4, 3, 3)), 3, 1, 3)
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=r"\(5, 8\).*reflection") as caught:
        dask.compute(lazy)
    assert caught.value.index == (5, 8)
    assert isinstance(caught.value, SpiceyError)


def test_bad_arguments_are_refused_at_once():
    r = da.from_array(rotations(6), chunks=3)
    with pytest.raises(m2eul.SpiceBADAXISNUMBERS):
        m2eul.m2eul(r, 3, 3, 1)
    with pytest.raises(ValueError, match="must have shape"):
        m2eul.q2m(r)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        m2eul.isrot(r[r[:, 0, 0] > 0])
    with pytest.raises(TypeError, match="out must be None"):
        m2eul.isrot(r, out=np.empty(6, bool))


def test_continuous_signs_need_a_series_in_one_chunk():
    r = rotations(4, 50)
    lazy = m2eul.m2q(da.from_array(r, chunks=(2, 50, 3, 3)), continuous=True)
    assert_same_bits(lazy.compute(), m2eul.m2q(r, continuous=True))
    with pytest.raises(ValueError, match="rechunk"):
        m2eul.m2q(da.from_array(r, chunks=10), continuous=True)


def test_a_labelled_array_keeps_its_laziness():
    r = rotations(6)
    lazy = m2eul.m2q(xarray.DataArray(da.from_array(r, chunks=3)))
    assert isinstance(lazy, da.Array)
    assert_same_bits(lazy.compute(), m2eul.m2q(r))


def test_units_on_and_in_lazy_arrays():
    lazy, labels = da.full(4, 90.0, chunks=2), {"units": "deg"}
    chunks = da.from_array([90.0] * 4 * u.deg, chunks=2, asarray=False)
    for angle in (
        unyt_from_dask(lazy, "degree"),
        pint.Quantity(lazy, "degree"),
        xarray.DataArray(lazy, attrs=labels),
        chunks,
        xarray.DataArray(chunks, attrs=labels),
        da.from_array([90.0] * 4 * unyt.degree, chunks=2, asarray=False),
    ):
        expected = m2eul.rotate([90] * 4, 3, degrees=True)
        assert_same_bits(m2eul.rotate(angle, 3).compute(), expected)


def test_lazy_stacks_of_different_rows_broadcast():
    r, av = rotations(4, 1), np.arange(15.0).reshape(5, 3)
    lazy = m2eul.rav2xf(da.from_array(r, chunks=2), da.from_array(av, chunks=2))
    assert_same_bits(lazy.compute(), m2eul.rav2xf(r, av))
