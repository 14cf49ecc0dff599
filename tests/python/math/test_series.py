"""Angles without jumps."""

import itertools
from functools import partial

import numpy as np
import pytest

import m2eul
from support import SCIPY_SEQUENCES, SEQUENCES, assert_close, assert_same_bits, rng, rotations


def stacked(function):
    return lambda *args, **options: np.stack(function(*args, **options), axis=-1)


def spice(axes):
    def factor(r, **options):
        return np.stack(m2eul.m2eul(r, *axes, **options), axis=-1)

    return factor, lambda x: m2eul.eul2m(*x.T, *axes, degrees=True), 90 * (axes[0] != axes[2]), 0


def scipy(seq):
    compose = partial(m2eul.from_euler, seq, degrees=True)
    return partial(m2eul.as_euler, seq=seq), compose, 90 * (seq[0] != seq[2]), 2


# How to factor, how to compose degrees, a middle angle at lock, and which angle is 0 there.
CONVENTIONS = {
    **{str(axes): spice(axes) for axes in SEQUENCES},
    **{seq: scipy(seq) for seq in SCIPY_SEQUENCES},
    "pointing": (stacked(m2eul.m2pointing), lambda x: m2eul.pointing2m(*x.T, degrees=True), 90, 2),
}
every_convention = pytest.mark.parametrize(
    ("factor", "compose", "lock", "zero"), CONVENTIONS.values(), ids=CONVENTIONS
)


def test_pitch_through_90():
    r = m2eul.eul2m(10, [80, 90, 100], 30, 1, 2, 3, degrees=True)
    expected = [[10] * 3, [80, 90, 100], [30] * 3]
    assert_close(m2eul.m2eul(r, 1, 2, 3, degrees=True, continuous=True), expected, 1e-13)
    assert_close(m2eul.q2eul(m2eul.m2q(r), 1, 2, 3, degrees=True, continuous=True), expected, 1e-13)


@every_convention
def test_a_history_that_crosses_lock_comes_back_as_it_went_in(factor, compose, lock, zero):
    t = np.linspace(0, 40, 3001)
    history = np.c_[20 + 50 * t, 45.1 + 700 * np.sin(t / 3), 30 - 400 * np.sin(t / 2)]
    assert_close(factor(compose(history), degrees=True, continuous=True), history, 1e-8)
    assert_close(factor(compose(history), continuous=True), np.radians(history), 1e-10)


@every_convention
def test_at_lock_one_angle_keeps_its_value(factor, compose, lock, zero):
    # It stops at each lock for three rows, while the angle that would not be 0 goes on turning.
    middle = np.r_[45:800:15]
    middle = np.repeat(middle, np.where(middle % 180 == lock, 3, 1))
    history = np.c_[middle, middle, middle].astype(float)
    history[:, 2 - zero] = 20 + 25 * np.arange(len(middle))
    history[:, zero] = 30 + np.cumsum(middle % 180 != lock) * 20
    assert_close(factor(compose(history), degrees=True, continuous=True), history, 1e-11)


@every_convention
def test_each_row_is_the_nearest_to_the_last_unless_that_is_a_wild_change_of_triple(
    factor, compose, lock, zero
):
    r = rotations(1000)
    plain, followed = factor(r, degrees=True), factor(r, degrees=True, continuous=True)
    assert_same_bits(followed[0], plain[0])
    current, changes = 0, 0
    for last, now, angles in zip(followed, followed[1:], plain[1:], strict=False):
        triples = np.stack([angles, angles * [1, -1, 1] + [180, 2 * lock, 180]])
        triples += 360 * np.round((last - triples) / 360)
        steps = np.linalg.norm(triples - last, axis=1)
        if steps[1 - current] < min(steps[current], 90):
            current, changes = 1 - current, changes + 1
        assert_close(now, triples[current], 1e-11)
    assert changes > 0


def test_a_gap_does_not_mirror_the_rest():
    history = np.array([[0, 0, 0], [np.nan] * 3, [150, 10, 150], [151, 10, 151]])
    r = m2eul.from_euler("ZYX", history, degrees=True)
    followed = m2eul.as_euler(r, "ZYX", degrees=True, continuous=True, on_invalid="nan")
    assert_close(followed[2:], history[2:], 1e-12)


def test_two_outliers_seldom_mirror_the_rest():
    r = np.tile(m2eul.from_euler("ZYX", [0, 30, 0], degrees=True), (5000, 24, 1, 1))
    r[:, 11:13] = rotations(5000, 2)
    pitch = m2eul.as_euler(r, "ZYX", degrees=True, continuous=True)[:, -1, 1]
    assert np.mean(abs(pitch - 30) < 1e-9) > 0.97


def test_gaps_and_masks_are_stepped_over_and_each_series_starts_afresh():
    t = np.linspace(0, 3000, 130_001)
    history, good = np.c_[t, 45.001 + t, -2 * t], rng().random(len(t)) < 0.7
    good[0] = True
    factor, compose, *_ = spice((3, 2, 1))
    r = np.where(good[:, None, None], compose(history), np.nan)
    followed = factor([r, r], degrees=True, continuous=True, on_invalid="nan")
    assert_close(followed[:, good], [history[good]] * 2, 1e-7)
    assert np.isnan(followed[:, ~good]).all()
    masked = m2eul.m2eul(np.ma.masked_invalid([r, r]), 3, 2, 1, degrees=True, continuous=True)
    assert_same_bits(np.stack([x.filled(np.nan) for x in masked], axis=-1), followed, has_gaps=True)


def test_a_series_has_the_same_bits_however_it_is_split():
    r = np.concatenate([rotations(1000), m2eul.rotate(np.arange(3000) / 10, 2)] * 150)
    expected = m2eul.as_euler(r, "ZYX", continuous=True, threads=1)
    for x, out in itertools.product((r, r.astype("g")), (None, np.empty((3, len(r))).T)):
        assert_same_bits(m2eul.as_euler(x, "ZYX", continuous=True, out=out), expected)
    assert_same_bits(m2eul.as_euler(r[0], "ZYX", continuous=True), expected[0])
