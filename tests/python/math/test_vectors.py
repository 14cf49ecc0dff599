"""Products with vectors, axis and angle, and two-vector frames, against SpiceyPy and mpmath."""

import itertools

import mpmath
import numpy as np
import pytest
import spiceypy

import m2eul
from support import assert_close, assert_same_bits, cube, rng, rotations

A, B = rng().normal(size=(2, 300, 3))
AXES = A / np.linalg.norm(A, axis=1, keepdims=True)
every_scale = pytest.mark.parametrize("scale", [1, 2.0**-1000, 2.0**1000])


@pytest.mark.parametrize("name", ["mxv", "mtxv"])
def test_products_with_vectors_broadcast(name):
    m = rng(1).normal(size=(70, 1, 3, 3))
    expected = [[getattr(spiceypy, name)(x[0], v) for v in A[:3]] for x in m]
    assert_close(getattr(m2eul, name)(m, A[:3]), expected, 1e-15)


def test_raxisa_agrees_with_spiceypy():
    r = np.concatenate([rotations(300), cube()])
    axis, angle = zip(*map(spiceypy.raxisa, r), strict=True)
    assert_close(m2eul.raxisa(r)[0], axis, 2e-15)
    assert_close(m2eul.raxisa(r)[1], angle, 2e-15)
    assert set(m2eul.raxisa(cube(), degrees=True)[1].round(12)) == {0, 90, 120, 180}
    assert_same_bits(m2eul.raxisa(np.eye(3)), (np.array([0.0, 0, 1]), 0.0))
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=r"\(1,\)"):
        m2eul.raxisa([np.eye(3), -np.eye(3)])


@pytest.mark.parametrize("distance", [1e-300, 1e-160, 1e-20, 1e-9, 1e-4])
def test_raxisa_near_zero_and_near_a_half_turn(distance):
    axis, angle = m2eul.raxisa(m2eul.axisar(A, distance))
    assert_close(axis, AXES, 1e-15)
    assert_close(angle / distance, np.ones(300), 1e-15)
    r = np.array([spiceypy.axisar(a, np.pi - distance) for a in A])
    axis, angle = m2eul.raxisa(r)
    assert np.all(angle <= np.pi)
    assert_close(angle, np.full(300, np.pi - distance), 1e-15)
    sign = np.sign(np.sum(axis * AXES, axis=1, keepdims=True)) if distance < 1e-15 else 1
    assert_close(axis * sign, AXES, 1e-15)


@every_scale
def test_axisar_agrees_with_spiceypy(scale):
    angles = rng(1).uniform(-10, 10, 300)
    assert_close(m2eul.axisar(scale * A, angles), list(map(spiceypy.axisar, A, angles)), 2e-15)
    assert_same_bits(m2eul.axisar([0, 0, 0], 2), np.eye(3))
    assert_same_bits(
        m2eul.axisar([0, scale, 0], 90, degrees=True), m2eul.rotate(-90, 2, degrees=True)
    )
    assert np.isnan(m2eul.axisar([[0, 0, 1], [np.inf, 0, 0]], [np.nan, 1])).all()


@every_scale
@pytest.mark.parametrize(("i", "j"), list(itertools.permutations((1, 2, 3), 2)))
def test_twovec_agrees_with_spiceypy(i, j, scale):
    expected = [spiceypy.twovec(a, i, b, j) for a, b in zip(A, B, strict=True)]
    assert_close(m2eul.twovec(A * scale, i, B / scale, j), expected, 4e-15)


@pytest.mark.parametrize("apart", [1e-5, 1e-13])
def test_nearly_parallel_vectors_lose_no_digits(apart):
    near, expected = A + apart * B, []
    with mpmath.workprec(200):
        for a, b in zip(map(mpmath.matrix, A), map(mpmath.matrix, near), strict=True):
            rest = b - a * mpmath.fdot(a, b) / mpmath.fdot(a, a)
            expected.append(list(map(float, rest / mpmath.norm(rest))))
    assert_close(m2eul.twovec(A, 1, near, 2)[:, 1], expected, 1e-15)
    assert_same_bits(m2eul.twovec([1, 0, 0], 1, [1, 1e-200, 0], 2), np.eye(3))


def test_what_defines_no_frame():
    for other in (A, -0.3 * A, 0 * A, np.inf * B, np.nan * B):
        assert np.isnan(m2eul.twovec(A, 1, other, 2, on_invalid="nan")).all()
    with pytest.raises(m2eul.SpiceDEPENDENTVECTORS) as caught:
        m2eul.twovec(A, 1, 3 * A[170], 2)
    assert caught.value.index == (170,)
    with pytest.raises(m2eul.SpiceUNDEFINEDFRAME):
        m2eul.twovec(A, 2, B, 2)
    for indices in ((0, 1), (1, 4), (4, 4), (1, 10**30)):
        with pytest.raises(m2eul.SpiceBADINDEX):
            m2eul.twovec(A, indices[0], B, indices[1])
