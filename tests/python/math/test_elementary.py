"""Our atan2, sine and cosine against mpmath, through the calls that return them untouched."""

import math

import mpmath
import numpy as np
import pytest

import m2eul
from support import assert_close, product, rng

mpmath.mp.prec = 120


def worst_ulps(actual, exact):
    assert np.isfinite(actual).all()
    return max(abs(a - e) / math.ulp(e) for a, e in zip(actual.tolist(), exact, strict=True))


def sin_cos(angles, **options):
    r = m2eul.rotate(angles, 3, **options)
    return r[:, 0, 1], r[:, 0, 0]


def test_atan2():
    seams = np.arange(-8, 9)[:, None] * np.pi / 8 + rng().normal(0, 1e-3, (17, 200))
    angles = np.concatenate([rng().uniform(-3.14, 3.14, 20_000), np.logspace(-300, 0, 500), *seams])
    r = product((angles, 1.0, 0.0), (3, 1, 3))
    exact = map(mpmath.atan2, r[:, 0, 2].tolist(), r[:, 1, 2].tolist())
    assert worst_ulps(m2eul.m2eul(r, 3, 1, 3)[0], exact) <= 3


@pytest.mark.parametrize("size", [1e-8, 1, 7, 1e4, 1e8])
def test_sine_and_cosine_of_radians(size):
    random = rng().uniform(-size, size, 4000)
    angles = np.concatenate([random, np.round(random[:500] / (np.pi / 2)) * (np.pi / 2)])
    sin, cos = sin_cos(angles)
    assert worst_ulps(sin, map(mpmath.sin, angles.tolist())) <= 2.5
    assert worst_ulps(cos, map(mpmath.cos, angles.tolist())) <= 2.5


@pytest.mark.parametrize("size", [1, 360, 1e8, 1e18, 1e300])
def test_sine_and_cosine_of_degrees(size):
    angles = rng().uniform(-size, size, 3000)
    half_turns = [mpmath.mpf(math.fmod(angle, 360)) / 180 for angle in angles]
    sin, cos = sin_cos(angles, degrees=True)
    assert worst_ulps(sin, map(mpmath.sinpi, half_turns)) <= 2.5
    assert worst_ulps(cos, map(mpmath.cospi, half_turns)) <= 2.5


def test_huge_angles():
    angles = np.concatenate([[0.5, 1e7, 1e300, -1.7e308], np.logspace(8, 308, 300)])
    sin, cos = sin_cos(angles)
    assert_close(sin, [float(mpmath.sin(angle)) for angle in angles.tolist()], 5e-16)
    assert_close(cos, [float(mpmath.cos(angle)) for angle in angles.tolist()], 5e-16)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_non_finite_angle_spoils_only_its_own_matrix(bad):
    r = m2eul.eul2m([0.1, bad, 0.3], 0.2, 0.3, 3, 2, 1)
    assert np.isnan(r[1]).all()
    assert_close(r[::2], product(([0.1, 0.3], 0.2, 0.3), (3, 2, 1)), 1e-15)
