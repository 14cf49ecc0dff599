"""Any layout or type of input gives the bits of a C-ordered float64 copy, or a clear error."""

import tracemalloc
from fractions import Fraction

import astropy.units as u
import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes
from numpy.lib.stride_tricks import as_strided

import m2eul
from support import (
    OPERATIONS,
    as_tuple,
    assert_same_bits,
    cube,
    every_operation,
    rotations,
)


def packed_record(x):
    records = np.zeros(len(x), [("tag", "i4"), ("value", "f8", x.shape[1:])])
    records["value"] = x
    return records["value"]


def corner(x):
    return np.pad(x, [(0, 1)] * x.ndim)[tuple(map(slice, x.shape))]


LAYOUTS = {
    "fortran": np.asfortranarray,
    "corner": corner,
    "reversed": lambda x: np.flip(np.flip(x).copy()),
    "broadcast": lambda x: np.broadcast_to(x[:1], x.shape),
    "record": packed_record,
    "unaligned": lambda x: np.frombuffer(b"." + x.tobytes(), offset=1).reshape(x.shape),
    "big-endian": lambda x: x.astype(">f8"),
    "float32": lambda x: x.astype("f4"),
    "float16": lambda x: x.astype("f2"),
    "longdouble": lambda x: x.astype("g"),
}


@every_operation
@pytest.mark.parametrize("shape", [(1,), (77,), (3, 1, 7), (2, 70_001)], ids=str)
def test_layouts(convert, make, shape):
    stack = make(*shape)
    for layout in LAYOUTS.values():
        x = layout(stack)
        assert_same_bits(convert(x), convert(np.array(x, "f8", order="C")))


@every_operation
def test_a_single_input_in_any_form_matches_its_row_of_a_stack(convert, make):
    stack = make(1)
    expected = tuple(result[0] for result in as_tuple(convert(stack)))
    x = stack[0]
    for form in (
        x,
        x.tolist(),
        np.array(x, order="F"),
        np.array(x, ">f8"),
        packed_record(stack)[0],
    ):
        results = as_tuple(convert(form))
        assert_same_bits(results, expected)
        assert all(type(result) in (float, bool) or result.ndim for result in results)


@every_operation
@pytest.mark.parametrize("shape", [(0,), (2, 0, 3), (1,), (1, 1)], ids=str)
def test_the_leading_shape_is_kept(convert, make, shape):
    for result, row in zip(
        as_tuple(convert(make(*shape))), as_tuple(convert(make(1))), strict=True
    ):
        assert result.shape == shape + row.shape[1:]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_other_containers(tmp_path):
    r = rotations(50)
    np.save(tmp_path / "r.npy", r)
    for form in (
        np.load(tmp_path / "r.npy", mmap_mode="r"),
        list(r),
        xarray.DataArray(r),
        r * u.one,
    ):
        assert_same_bits(m2eul.m2eul(form, 3, 1, 3), m2eul.m2eul(r, 3, 1, 3))
    for form in (np.matrix(r[0]), tuple(map(tuple, r[0])), r[0].T.copy().T):
        assert m2eul.m2eul(form, 3, 1, 3) == m2eul.m2eul(r[0], 3, 1, 3)
    assert_same_bits(m2eul.m2eul(cube().astype("i1"), 3, 1, 3), m2eul.m2eul(cube() + 0, 3, 1, 3))
    assert_same_bits(m2eul.rotate([Fraction(1, 2), 10**30], 1), m2eul.rotate([0.5, 1e30], 1))


def test_angles_broadcast():
    a, b = np.float32([[0.5], [1.5]]), [1, 2, 3]
    expected = [[m2eul.eul2m(float(x), y, 0.25, 3, 2, 1) for y in b] for x in a[:, 0]]
    assert_same_bits(m2eul.eul2m(a, b, 0.25, 3, 2, 1), np.array(expected))
    with pytest.raises(ValueError, match=r"angle3 \(2,\), angle2 \(3,\), angle1 \(\)"):
        m2eul.eul2m([1, 2], b, 0, 3, 2, 1)


@settings(max_examples=400)
@given(
    name=st.sampled_from(list(OPERATIONS)),
    shape=array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=9),
    dtype=st.sampled_from(["f8", ">f8", "f4", ">f4", "f2", "i8", "u1", "?"]),
    strides=st.lists(st.integers(-9, 9).map(lambda n: 8 * n) | st.integers(-80, 80), min_size=5),
    offset=st.integers(0, 7),
)
def test_any_strides_over_any_bytes(name, shape, dtype, strides, offset):
    convert, make = OPERATIONS[name]
    memory = np.frombuffer(cube().astype(dtype.replace("u", "i")).tobytes() * 16, "u1")
    memory = memory % 2 if dtype == "?" else memory
    shape += make(1).shape[1:]
    middle = memory[len(memory) // 2 + offset :][:8].view(dtype)
    x = as_strided(middle, shape, strides[: len(shape)])

    def outcome(x):
        try:
            return tuple(np.nan_to_num(result, nan=-9) for result in as_tuple(convert(x)))
        except m2eul.SpiceError as error:
            return np.array(str(error))

    with np.errstate(invalid="ignore"):
        copy = np.array(x, "f8", order="C")
    assert_same_bits(outcome(x), outcome(copy))


def peak_bytes(r):
    """The most memory that factoring `r` takes, beyond its input and output."""
    out = tuple(np.empty((3, *r.shape[:-2])))
    tracemalloc.start()
    m2eul.m2eul(r, 3, 1, 3, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


@pytest.mark.parametrize("layout", ["fortran", "corner", "big-endian", "float16", "broadcast"])
def test_copies_are_made_in_small_blocks(layout):
    r = LAYOUTS[layout](np.tile(rotations(1000), (1000, 1, 1, 1)))
    assert peak_bytes(r) < 16e6


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_native_floats_are_never_copied(dtype):
    assert peak_bytes(rotations(100, 1000).astype(dtype)) < 1e5


def test_the_index_counts_in_c_order_across_blocks():
    r = np.asfortranarray(rotations(3, 100_000))
    r[2, 5] = r[1, 99_999] = 0
    with pytest.raises(m2eul.SpiceNOTAROTATION) as caught:
        m2eul.m2eul(r, 3, 1, 3)
    assert caught.value.index == (1, 99_999)


@pytest.mark.parametrize(
    ("r", "error", "words"),
    [
        (np.eye(3) + 0j, TypeError, "real numbers, not complex128"),
        ([["1", "0", "0"]] * 3, TypeError, "real numbers, not strings"),
        (None, TypeError, "real numbers, not NoneType"),
        (np.eye(3).astype("m8[s]"), TypeError, "not timedelta64"),
        ([[1, 0, 0], [0, 1], [0, 0, 1]], ValueError, "ragged"),
        (np.eye(4), ValueError, r"shape \(..., 3, 3\), not \(4, 4\)"),
        (np.ones(9), ValueError, r"not \(9,\)"),
        (1.0, ValueError, r"not \(\)"),
        (np.eye(3) * u.m, TypeError, "plain numbers, not values in 'm'"),
        ([np.ma.array(np.eye(3))], TypeError, "stack them first"),
    ],
)
def test_unfit_input_is_refused(r, error, words):
    with pytest.raises(error, match=words):
        m2eul.m2eul(r, 3, 1, 3)


def test_lists_of_arrays_and_of_numpy_scalars():
    r = rotations(2, 3)
    for nested in (
        [list(x) for x in r],
        list(np.asfortranarray(r)),
        [list(map(list, x)) for x in r],
    ):
        assert_same_bits(m2eul.m2q(nested), m2eul.m2q(r))
    for kind in (np.int8, np.int64, np.float16, np.float32, bool):
        assert_same_bits(m2eul.rotate([kind(1)], 1), m2eul.rotate([1.0], 1))
        assert_same_bits(m2eul.rotate(kind(1), 1), m2eul.rotate(1.0, 1))
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="must have shape"):
        m2eul.rotate(endless, 1)
