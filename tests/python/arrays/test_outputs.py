"""The argument `out`, and results too large to hold."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import as_strided

import m2eul
from support import as_tuple, assert_same_bits, every_operation, rotations

EMPTIES = {
    "plain": np.empty,
    "fortran": lambda shape, dtype: np.empty(shape, dtype, order="F"),
    "reversed": lambda shape, dtype: np.flip(np.empty((*shape, 2), dtype))[..., 0],
    "unaligned": lambda shape, dtype: np.empty(shape, [("", "u1"), ("x", dtype)])["x"],
    "big-endian": lambda shape, dtype: np.empty(shape, dtype.newbyteorder(">")),
}


@every_operation
@pytest.mark.parametrize("shape", [(), (77,), (2, 20_001)], ids=str)
def test_out_may_have_any_layout(convert, make, shape):
    x = make(*shape)
    expected = tuple(map(np.asarray, as_tuple(convert(x))))
    for empty in EMPTIES.values():
        out = tuple(empty(result.shape, result.dtype) for result in expected)
        returned = as_tuple(convert(x, out=out if len(out) > 1 else out[0]))
        assert list(map(id, returned)) == list(map(id, out))
        assert_same_bits(out, expected)


def test_the_columns_of_one_table_can_be_outputs():
    r, table = rotations(50_000), np.empty((50_000, 3))
    angles = m2eul.m2eul(r, 3, 1, 3, out=(table[:, 0], None, table[:, 2]))
    assert_same_bits(angles, m2eul.m2eul(r, 3, 1, 3))
    assert_same_bits(table[:, 2], angles[2])


def test_a_masked_out_gets_the_mask_of_the_input():
    out = np.ma.masked_all((2, 3, 3))
    assert m2eul.rotate(np.ma.array([1, 2], mask=[0, 1]), 1, out=out) is out
    assert out.mask.sum(axis=(1, 2)).tolist() == [0, 9]
    assert not m2eul.rotate([1, 2], 1, out=out).mask.any()


@pytest.mark.parametrize(
    ("out", "error", "words"),
    [
        (np.empty((5, 3)), ValueError, r"shape \(5, 4\), not \(5, 3\)"),
        (np.empty((5, 4), "f4"), TypeError, "dtype float64, not float32"),
        (np.broadcast_to(0.0, (5, 4)), ValueError, "read-only"),
        ([[0.0] * 4] * 5, TypeError, "NumPy array.*not list"),
        ((np.empty((5, 4)),) * 2, ValueError, "an array, not a tuple of 2"),
        (as_strided(np.empty(8), (5, 4), (8, 8)), ValueError, "overlap"),
    ],
)
def test_an_unfit_out_is_refused(out, error, words):
    with pytest.raises(error, match=words):
        m2eul.m2q(rotations(5), out=out)


def test_overlap_is_refused():
    r, a, b = rotations(5), np.empty(5), np.empty(5)
    for out in [(a, b, r[:, 0, 0]), (a, b, a[::-1])]:
        with pytest.raises(ValueError, match="overlap"):
            m2eul.m2eul(r, 3, 1, 3, out=out)
    assert_same_bits(r, rotations(5))


@pytest.mark.parametrize("dtype", ["f8", "f2", "O"])
def test_a_result_too_large_to_allocate(dtype):
    with pytest.raises(MemoryError):
        m2eul.m2eul(np.broadcast_to(np.eye(3, dtype=dtype), (10**15, 3, 3)), 3, 1, 3)


def test_a_result_too_large_to_address():
    angles = np.broadcast_to(0.0, 10**10)
    with pytest.raises(MemoryError):
        m2eul.eul2m(angles, angles[:, None], 0, 3, 1, 3)
