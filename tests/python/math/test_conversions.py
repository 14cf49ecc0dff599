"""Pointing, quaternions, rates and SciPy's convention, against SpiceyPy and SciPy."""

import itertools

import numpy as np
import pytest
import spiceypy
from scipy.spatial.transform import Rotation

import m2eul
from support import (
    SCIPY_SEQUENCES,
    assert_close,
    assert_same_angles,
    assert_same_bits,
    at_lock,
    cube,
    every_sequence,
    poles,
    product,
    rng,
    rotations,
)

STYLES = {
    "wxyz": lambda q: q,
    "xyzw": lambda q: q[..., [1, 2, 3, 0]],
    "engineering": lambda q: q[..., [1, 2, 3, 0]] * [-1, -1, -1, 1],
}


@pytest.mark.parametrize("axes", list(itertools.product((1, 2, 3), repeat=3)), ids=str)
def test_composing_takes_any_axes(axes):
    eulang = rng().uniform(-7, 7, (20, 6))
    expected = [spiceypy.eul2m(*x[:3], *axes) for x in eulang]
    assert_close(m2eul.eul2m(*eulang.T[:3], *axes), expected, 1e-15)
    assert_close(m2eul.eul2xf(eulang, *axes), [spiceypy.eul2xf(x, *axes) for x in eulang], 1e-14)


@pytest.mark.parametrize("iaxis", range(-4, 8))
def test_rotate_takes_its_axis_mod_3(iaxis):
    assert_close(m2eul.rotate(0.7, iaxis), spiceypy.rotate(0.7, iaxis), 2e-16)
    assert_same_bits(m2eul.rotate(0.7, iaxis + 3 * 10**30), m2eul.rotate(0.7, iaxis))


def test_naifs_first_example():
    r = [
        (0.491273796781358, 0.508726203218642, 0.706999085398824),
        (-0.508726203218642, -0.491273796781358, 0.706999085398824),
        (0.706999085398824, -0.706999085398824, 0.017452406437284),
    ]
    assert_close(m2eul.m2pointing(r, degrees=True), (315, 1.00000000000003, 45), 1e-13)
    assert_close(m2eul.m2eul(r, 3, 1, 3, degrees=True), (45, 88.99999999999997, 45), 1e-13)


def test_naifs_second_example_against_spiceypy():
    offsets = (-90.009796, -0.033, 89.9148)
    attitudes = product(rng().uniform(0.5, 2.5, (3, 200)), (1, 2, 1))
    chain = attitudes @ spiceypy.eul2m(*np.radians(offsets), 1, 2, 3)
    twist, colatitude, node = np.array([spiceypy.m2eul(r, 3, 1, 3) for r in chain]).T
    actual = m2eul.m2pointing(attitudes @ m2eul.eul2m(*offsets, 1, 2, 3, degrees=True))
    assert_same_angles(actual, (node - np.pi / 2, np.pi / 2 - colatitude, twist), 1e-14)


@pytest.mark.parametrize("turn", [2 * np.pi, 360])
def test_pointing_stays_below_a_whole_turn(turn):
    tiny = -np.logspace(-30, -10, 100)
    r = np.concatenate([m2eul.pointing2m(tiny, 0.3, tiny), cube(), rotations(100)])
    ra, dec, twist = m2eul.m2pointing(r, degrees=turn == 360)
    assert np.all(~np.signbit([ra, twist]) & np.less([ra, twist], turn))
    assert np.all(abs(dec) <= turn / 4)


def test_twist_is_zero_at_a_pole():
    r = m2eul.pointing2m(40, [90, -90], 10, degrees=True)
    assert_close(m2eul.m2pointing(r, degrees=True), [(50, 30), (90, -90), (0, 0)], 1e-13)


@pytest.mark.parametrize("style", STYLES)
def test_quaternions_agree_with_spiceypy(style):
    q = rng().normal(size=(500, 4))
    q[:100, 0] = 0
    r = np.array([spiceypy.q2m(x / np.linalg.norm(x)) for x in q])
    assert_close(m2eul.q2m(STYLES[style](q), style=style), r, 1e-14)
    assert_same_bits(
        m2eul.q2eul(STYLES[style](q), 3, 1, 3, style=style), m2eul.m2eul(m2eul.q2m(q), 3, 1, 3)
    )

    r = np.concatenate([r, cube()])
    expected = np.array([spiceypy.m2q(x) for x in r])
    actual = m2eul.m2q(r)
    assert not np.signbit(actual[:, 0]).any()
    expected[(expected[:, 0] < 1e-15) & (np.sum(actual * expected, axis=1) < 0)] *= -1
    assert_close(m2eul.m2q(r, style=style), STYLES[style](expected), 1e-14)


@pytest.mark.parametrize("length", [5e-324, 1e-200, 3, 1e200, 8e307])
def test_a_quaternion_may_have_any_length(length):
    q = np.array([1.0, -2, 0, 2])
    assert_close(m2eul.q2m(q * length), spiceypy.q2m(q / 3), 1e-15)


def test_continuous_signs_cross_blocks_and_gaps_and_restart_with_each_series():
    angle = np.linspace(0, 1000, 300_001)
    r, half = m2eul.rotate(-np.stack([angle, angle]), 1), angle / 2
    expected = np.stack([np.cos(half), np.sin(half), 0 * half, 0 * half], axis=-1)
    valid = np.arange(len(angle)) % 1000 < 900
    r[:, ~valid] = np.nan
    q = m2eul.m2q(r, continuous=True, on_invalid="nan")
    assert np.isnan(q[:, ~valid]).all()
    assert_close(q[:, valid], [expected[valid]] * 2, 1e-15)
    out = np.empty(q.shape, order="F")
    assert_same_bits(m2eul.m2q(r, continuous=True, on_invalid="nan", out=out), q, has_gaps=True)


@every_sequence
def test_rates_agree_with_spiceypy(axes):
    eulang = rng().uniform(-3, 3, (100, 6))
    eulang[:, 1] = np.mean(poles(axes)) + rng(1).uniform(-1.3, 1.3, 100)
    xform = m2eul.eul2xf(eulang, *axes)
    actual, unique = m2eul.xf2eul(xform, *axes)
    assert unique.all()
    assert_close(actual, eulang, 1e-13)
    assert_close(actual, [spiceypy.xf2eul(x, *axes)[0] for x in xform], 1e-13)
    assert_close(m2eul.xf2eul(xform, *axes, degrees=True)[0], np.degrees(actual), 1e-13)
    assert_close(m2eul.eul2xf(np.degrees(eulang), *axes, degrees=True), xform, 1e-14)


@every_sequence
def test_rates_at_lock_follow_spice(axes):
    for pole in np.degrees(poles(axes)):
        xform = m2eul.eul2xf([20, pole, 30, 1, 2, 4], *axes, degrees=True)
        actual, unique = m2eul.xf2eul(xform, *axes)
        expected, theirs = spiceypy.xf2eul(xform, *axes)
        assert (unique, theirs, actual[0], actual[3]) == (False, 0, 0, 0)
        assert_close(actual, expected, 1e-14)


@pytest.mark.parametrize("distance", [1e-1, 1e-3, 1e-6, 1e-9])
def test_rates_lose_accuracy_as_the_square_of_the_distance_from_lock(distance):
    eulang = rng().uniform(-1, 1, (500, 6))
    eulang[:, 1] = distance
    xform = m2eul.eul2xf(eulang, 3, 1, 3)
    xform[:, :, :3] += rng(1).uniform(-1e-16, 1e-16, (500, 6, 3))
    actual, _ = m2eul.xf2eul(xform, 3, 1, 3)
    assert_close(actual[:, 3::2], eulang[:, 3::2], 1e-15 / distance**2)
    assert_close(actual[:, 4], eulang[:, 4], 1e-15 / distance)
    assert_close(m2eul.eul2xf(actual, 3, 1, 3), xform, 1e-14)


@pytest.mark.parametrize("seq", SCIPY_SEQUENCES)
@pytest.mark.filterwarnings("ignore:Gimbal lock")
def test_scipys_conventions(seq):
    angles = rng().uniform(-3, 3, (200, 3))
    axes = ["xyz".index(letter) + 1 for letter in seq.lower()]
    angles[:, 1] = np.mean(poles(axes)) + rng(1).uniform(-1.5, 1.5, 200)
    r = Rotation.from_euler(seq, angles).as_matrix()
    assert_close(m2eul.from_euler(seq, angles), r, 1e-15)
    assert_close(m2eul.as_euler(r, seq), Rotation.from_matrix(r).as_euler(seq), 1e-13)

    locked = at_lock(axes if seq.isupper() else axes[::-1])
    actual = m2eul.as_euler(locked, seq)
    assert np.all(actual[:, 2] == 0)
    assert_same_angles(actual, Rotation.from_matrix(locked).as_euler(seq), 1e-13)


def test_the_widths_of_lock_in_cspice_and_scipy():
    distances = np.linspace([0, 3e-8], [1e-8, 1e-7], 50).T
    inside, outside = m2eul.eul2m(0.3, distances, 0.5, 3, 1, 3)
    assert {spiceypy.m2eul(r, 3, 1, 3)[0] for r in inside} == {0}
    assert 0 not in {spiceypy.m2eul(r, 3, 1, 3)[0] for r in outside}
    assert m2eul.gimbal_locked(inside, 3, 1, 3, lock_tol=2e-8).all()
    assert not m2eul.gimbal_locked(outside, 3, 1, 3, lock_tol=2e-8).any()
    with pytest.warns(UserWarning, match="Gimbal lock"):
        assert Rotation.from_matrix(m2eul.rotate(9e-8, 1)).as_euler("ZXZ")[2] == 0


def test_on_rounded_input_quaternions_and_rates_differ_from_cspice_by_about_the_rounding():
    eulang = rng().uniform(0.5, 1, (200, 6))
    xform = m2eul.eul2xf(eulang, 3, 1, 3).round(6)
    r = xform[:, :3, :3].copy()
    for ours, theirs in [
        (m2eul.m2q(r), list(map(spiceypy.m2q, r))),
        (m2eul.xf2eul(xform, 3, 1, 3)[0], [spiceypy.xf2eul(x, 3, 1, 3)[0] for x in xform]),
    ]:
        assert 1e-8 < np.max(abs(ours - theirs)) < 1e-5
