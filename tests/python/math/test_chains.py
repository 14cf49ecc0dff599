"""Products, angular velocity and repair, against SpiceyPy and NumPy."""

import mpmath
import numpy as np
import pytest
import spiceypy

import m2eul
from support import assert_close, assert_same_bits, cube, rng, rotations


@pytest.mark.parametrize("name", ["mxm", "mtxm", "mxmt"])
def test_products_of_any_matrices_broadcast(name):
    a, b = rng().normal(size=(70, 1, 3, 3)), rng(1).normal(size=(5, 3, 3))
    expected = [[getattr(spiceypy, name)(x[0], y) for y in b] for x in a]
    assert_close(getattr(m2eul, name)(a, b), expected, 2e-15)
    a[3, 0, 1, 1] = np.nan
    assert np.isnan(getattr(m2eul, name)(a, b[0])).sum() == 3


def test_angular_velocity_agrees_with_spiceypy_for_any_numbers():
    rot, av, xform = (rng(1).normal(size=(70, *shape)) for shape in [(3, 3), (3,), (6, 6)])
    assert_close(m2eul.rav2xf(rot, av), list(map(spiceypy.rav2xf, rot, av)), 2e-15)
    rotation, velocity = zip(*map(spiceypy.xf2rav, xform), strict=True)
    assert_same_bits(m2eul.xf2rav(xform)[0], np.array(rotation))
    assert_close(m2eul.xf2rav(xform)[1], velocity, 2e-15)
    assert_close(m2eul.xf2rav(xform, degrees=True)[1], np.degrees(velocity), 2e-13)
    assert_close(m2eul.rav2xf(rot, np.degrees(av), degrees=True), m2eul.rav2xf(rot, av), 4e-15)


def test_angular_velocity_agrees_with_finite_differences():
    r, av, dt = rotations(50), rng(1).normal(size=(50, 3)), 1e-5
    # The second frame turns about av, and takes its coordinates with it.
    before, after = (m2eul.mxmt(r, m2eul.q2m(np.c_[np.ones(50), av * t / 2])) for t in (-dt, dt))
    xform = m2eul.rav2xf(r, av)
    assert_close(xform[:, 3:, :3], (after - before) / (2 * dt), 1e-8)
    assert_close(m2eul.xf2rav(xform)[1], av, 4e-15)


def test_body_rates():
    r = m2eul.eul2m(10, 20, 30, 1, 2, 3, degrees=True)
    eulang, _ = m2eul.xf2eul(m2eul.rav2xf(r, r.T @ [0.3, -0.2, 0.1]), 1, 2, 3)
    assert_close(eulang[3:], [0.3232035173, -0.2143263684, 0.0678425459], 1e-10)


def assert_orthogonal(r):
    assert_close(r.swapaxes(-1, -2) @ r, np.broadcast_to(np.eye(3), r.shape), 4e-15)


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200, 1e-305, 1e308])
@pytest.mark.parametrize("noise", [0, 1e-7, 0.1])
def test_the_nearest_rotation_is_that_of_the_svd(noise, scale):
    m = rotations(2000) + rng(1).uniform(-noise, noise, (2000, 3, 3))
    u, _, vt = np.linalg.svd(m)
    nearest = m2eul.nearest_rotation(m * scale)
    assert_close(nearest, u @ vt, 1e-14)
    assert_orthogonal(nearest)


@pytest.mark.parametrize("least", [0.5, 0.1, 1e-2, 1e-4, 1e-8, 1e-12])
def test_an_ill_conditioned_matrix_loses_no_digits(least):
    sizes = least ** np.c_[np.zeros(41), np.linspace(0, 1, 41), np.ones(41)]
    m = rotations(41) * sizes[:, None] @ rotations(41, seed=1)
    with mpmath.workprec(200):
        factors = [mpmath.svd_r(mpmath.matrix(x.tolist())) for x in m]
        expected = np.array([(u * vt).tolist() for u, _, vt in factors], float)
    assert_close(m2eul.nearest_rotation(m), expected, 1e-15)
    assert_orthogonal(m2eul.nearest_rotation(m))


def test_exact_matrices():
    assert_same_bits(m2eul.nearest_rotation(7 * cube()), cube() + 0.0)
    assert_close(m2eul.nearest_rotation(np.diag([1, 1e-200, 1e-250])), np.eye(3), 3e-16)
    shear = m2eul.nearest_rotation([[1, 0.3, 0], [0, 1, 0], [0, 0, 1]])
    assert_close(m2eul.as_euler(shear, "ZYX", degrees=True), [-8.5307656, 0, 0], 1e-7)


@pytest.mark.parametrize(
    ("m", "words"),
    [
        (np.diag([1, 2, -3]), "determinant -6"),
        (np.arange(1, 10).reshape(3, 3), "singular"),
        (np.zeros((3, 3)), "determinant 0"),
        (np.diag([1, np.inf, 1]), "non-finite"),
        (np.diag([1, 1, np.nan]), "non-finite"),
    ],
)
def test_what_is_beyond_repair(m, words):
    with pytest.raises(m2eul.SpiceNOTAROTATION, match=words) as caught:
        m2eul.nearest_rotation([np.eye(3)] * 37 + [m] * 40)
    assert caught.value.index == (37,)
    assert np.isnan(m2eul.nearest_rotation(m, on_invalid="nan")).all()


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_a_rank_of_one_has_no_nearest_rotation(scale):
    left, right = rng().normal(size=(2, 5000, 3))
    outer = scale * left[:, :, None] * right[:, None]
    for m in (outer, rotations(5000) @ outer):
        assert np.isnan(m2eul.nearest_rotation(m, on_invalid="nan")).all()
    with pytest.raises(m2eul.SpiceNOTAROTATION, match="singular"):
        m2eul.nearest_rotation(np.outer([0.1, 0.2, 0.3], [0.3, 0.7, 0.9]))
