"""Which matrices pass for rotations, and what becomes of the others."""

import numpy as np
import pytest
import spiceypy
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import m2eul
from support import assert_round_trip, assert_same_bits, rng, rotations


def doubtful():
    """Matrices on both sides of every limit."""
    r = rotations(3000) + rng().normal(size=(3000, 3, 3)) * rng(1).uniform(0, 0.4, (3000, 1, 1))
    r[::2] /= np.linalg.norm(r[::2], axis=1, keepdims=True)
    r[::7] *= -1
    r[::31, :, 1] = 0
    return r


@pytest.mark.parametrize("limits", [(0.1, 0.1), (0.3, 0.01), (1e-3, 0.5), (1, 1), (5, 1.5), (2, 3)])
def test_isrot_agrees_with_cspice(limits):
    r = doubtful()
    assert m2eul.isrot(r, *limits).tolist() == [spiceypy.isrot(m, *limits) for m in r]


def test_m2eul_accepts_what_cspice_accepts():
    r = doubtful()
    accepted = np.array([spiceypy.isrot(m, 0.1, 0.1) for m in r])
    angles = np.array(m2eul.m2eul(r, 3, 1, 3, on_invalid="nan"))
    assert 500 < accepted.sum() < 2500
    assert np.isnan(angles[:, ~accepted]).all()
    assert_round_trip(r[accepted], m2eul.eul2m(*angles[:, accepted], 3, 1, 3))


@pytest.mark.parametrize(("limit", "beyond"), [(0.9, 0), (1.1, 2)])
def test_the_limits_on_a_norm_are_included(limit, beyond):
    assert m2eul.isrot(np.eye(3) * limit) is True
    assert m2eul.m2eul(np.eye(3) * limit, 3, 2, 1) == (0, 0, 0)
    outside = np.diag([1, np.nextafter(limit, beyond), 1])
    assert m2eul.isrot(outside) is False
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=r"norm of column \[:, 1\]"):
        m2eul.m2eul(outside, 3, 2, 1)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("entry", list(np.ndindex(3, 3)))
def test_a_non_finite_entry_is_named(entry, bad):
    r = np.eye(3)
    r[entry] = bad
    assert not m2eul.isrot(r, np.inf, np.inf)
    with pytest.raises(m2eul.SpiceNOTAROTATION, match="non-finite") as caught:
        m2eul.m2eul(r, 3, 1, 3)
    assert str(list(entry)) in caught.value.long


@given(arrays(np.float64, (3, 3), elements=st.floats() | st.floats(-1, 1)))
def test_any_matrix_is_factored_or_refused_as_isrot_says(m):
    angles = m2eul.m2eul(m, 1, 2, 3, on_invalid="nan")
    assert np.isfinite(angles).tolist() == [m2eul.isrot(m)] * 3


def test_every_length_with_a_bad_row_at_every_place():
    r = rotations(131)
    expected = np.array(m2eul.m2eul(r, 3, 1, 3))
    for length in range(len(r) + 1):
        assert_same_bits(np.array(m2eul.m2eul(r[:length], 3, 1, 3)), expected[:, :length])
        for place in range(length):
            stack, wanted = r[:length].copy(), expected[:, :length].copy()
            stack[[place, -1]] *= -1
            wanted[:, [place, -1]] = np.nan
            found, is_good = (
                np.array(m2eul.m2eul(stack, 3, 1, 3, on_invalid="nan")),
                wanted == wanted,
            )
            assert_same_bits(found[is_good], wanted[is_good])
            assert np.isnan(found[~is_good]).all()
            with pytest.raises(m2eul.SpiceNOTAROTATION) as caught:
                m2eul.m2eul(stack, 3, 1, 3)
            assert caught.value.index == (place,)
