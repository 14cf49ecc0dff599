"""The four accuracy rules and the ranges, on all 12 sequences."""

import numpy as np
import pytest
import spiceypy
from hypothesis import given
from hypothesis import strategies as st

import m2eul
from support import (
    SCIPY_SEQUENCES,
    SEQUENCES,
    assert_close,
    assert_round_trip,
    assert_same_angles,
    assert_same_bits,
    at_lock,
    cube,
    every_sequence,
    near_lock,
    poles,
    product,
    rng,
    rotations,
)

DISTANCES = [*np.logspace(0, -17, 52), 0.1253, 0.1254, 0]


def noisy(size):
    return lambda r: r + rng(3).uniform(-size, size, r.shape)


def through_products(r):
    other = rotations(len(r), seed=4)
    return other.swapaxes(1, 2) @ (other @ r)


FLAWS = {
    "exact": lambda r: r,
    "products": through_products,
    "float32": lambda r: r.astype(np.float32).astype(np.float64),
    "4 decimals": lambda r: r.round(4),
    "noise 1e-12": noisy(1e-12),
    "noise 1e-6": noisy(1e-6),
    "noise 1e-2": noisy(1e-2),
    "scaled columns": lambda r: r * rng(5).uniform(0.91, 1.09, (len(r), 1, 3)),
}

every_flaw = pytest.mark.parametrize("flaw", FLAWS.values(), ids=FLAWS)


def samples(axes):
    return np.concatenate([rotations(200), cube(), near_lock(axes, DISTANCES), at_lock(axes)])


def cspice(r, axes):
    return np.array([spiceypy.m2eul(matrix, *axes) for matrix in r]).T


@every_sequence
@every_flaw
def test_angles_rebuild_the_matrix(axes, flaw):
    r = flaw(samples(axes))
    angles = m2eul.m2eul(r, *axes)
    assert_round_trip(r, m2eul.eul2m(*angles, *axes))
    assert_round_trip(r, product(angles, axes))


@pytest.mark.parametrize("seq", SCIPY_SEQUENCES)
@every_flaw
def test_scipy_angles_rebuild_the_matrix(seq, flaw):
    r = samples(["xyz".index(letter) + 1 for letter in seq.lower()])
    r = flaw(np.concatenate([r, r.swapaxes(1, 2)]))
    assert_round_trip(r, m2eul.from_euler(seq, m2eul.as_euler(r, seq)))


@every_flaw
def test_pointing_rebuilds_the_matrix(flaw):
    r = flaw(samples((3, 1, 3)))
    assert_round_trip(r, m2eul.pointing2m(*m2eul.m2pointing(r)))


@every_sequence
def test_quaternion_angles_rebuild_the_matrix(axes):
    q = m2eul.m2q(samples(axes))
    assert_close(m2eul.eul2m(*m2eul.q2eul(q, *axes), *axes), m2eul.q2m(q), 1e-14)


@every_sequence
@every_flaw
def test_angles_are_cspices_away_from_lock(axes, flaw):
    r = flaw(samples(axes))
    expected = cspice(r, axes)
    low, high = poles(axes)
    away = np.minimum(expected[1] - low, high - expected[1]) > np.radians(7.2)
    assert away.sum() > 200
    assert_same_angles(m2eul.m2eul(r[away], *axes), expected[:, away], 1e-14)


@every_sequence
def test_angles_are_cspices_at_lock(axes):
    r = at_lock(axes)
    angle3, angle2, angle1 = m2eul.m2eul(r, *axes)
    assert_same_angles((angle3, angle2, angle1), cspice(r, axes), 1e-14)
    assert np.all(angle3 == 0)
    assert set(angle2) == set(poles(axes))
    assert m2eul.gimbal_locked(r, *axes).all()


@pytest.mark.parametrize("small", [1e-3, 1e-9, 1e-14])
def test_a_small_middle_angle_keeps_its_digits(small):
    angles = m2eul.m2eul(m2eul.eul2m(0.3, small, 0.5, 3, 1, 3), 3, 1, 3)
    assert_close(np.divide(angles, (0.3, small, 0.5)), np.ones(3), 1e-14)


@pytest.mark.parametrize("small", [1e-9, 1e-100, 1e-300])
def test_tiny_angles_keep_their_digits(small):
    angles = m2eul.m2eul(m2eul.eul2m(small, small, small, 3, 2, 1), 3, 2, 1)
    assert_close(np.divide(angles, small), np.ones(3), 1e-14)
    middle = m2eul.m2eul(m2eul.eul2m(0.3, small, 0.5, 3, 1, 3), 3, 1, 3, lock_tol=0)[1]
    assert_close(middle / small, 1, 1e-14)


@every_sequence
def test_a_matrix_has_one_answer(axes):
    r = FLAWS["products"](samples(axes))
    expected = m2eul.m2eul(r, *axes)
    assert_same_bits(np.array([m2eul.m2eul(matrix, *axes) for matrix in r]).T, np.array(expected))
    for threads in (1, 2, 3):
        repeated = m2eul.m2eul(np.tile(r[1:], (41, 1, 1)), *axes, threads=threads)
        assert_same_bits(repeated, tuple(np.tile(angle[1:], 41) for angle in expected))


@every_sequence
@every_flaw
@pytest.mark.parametrize("half_turn", [np.pi, 180])
def test_ranges(axes, flaw, half_turn):
    angles = np.array(m2eul.m2eul(flaw(samples(axes)), *axes, degrees=half_turn == 180))
    low, high = np.divide(poles(axes), np.pi) * half_turn
    assert np.all((-half_turn < angles[::2]) & (angles[::2] <= half_turn))
    assert np.all((low <= angles[1]) & (angles[1] <= high))
    assert not np.signbit(angles[angles == 0]).any()


@every_sequence
@pytest.mark.parametrize("lock_tol", [1e-12, 1e-6, 0.3])
def test_lock_tol_sets_the_width_of_lock(axes, lock_tol):
    inside, outside = near_lock(axes, [0.99 * lock_tol]), near_lock(axes, [1.01 * lock_tol])
    assert m2eul.gimbal_locked(inside, *axes, lock_tol=lock_tol).all()
    assert not m2eul.gimbal_locked(outside, *axes, lock_tol=lock_tol).any()
    angle3, angle2, angle1 = m2eul.m2eul(inside, *axes, lock_tol=lock_tol)
    assert np.all(angle3 == 0)
    assert set(angle2) == set(poles(axes))
    assert_close(m2eul.eul2m(angle3, angle2, angle1, *axes), inside, 2 * lock_tol)


@given(st.tuples(*[st.floats(-7, 7)] * 3), st.sampled_from(SEQUENCES), st.sampled_from(SEQUENCES))
def test_any_rotation_round_trips_in_any_sequence(angles, built_with, axes):
    r = m2eul.eul2m(*angles, *built_with)
    assert_close(r, product(angles, built_with), 1e-15)
    assert_close(m2eul.eul2m(*m2eul.m2eul(r, *axes), *axes), r, 1e-14)
