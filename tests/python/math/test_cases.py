"""Inputs that have broken other libraries."""

import numpy as np
import pytest
from numpy import pi

import m2eul
from support import assert_close, assert_same_bits, every_sequence, poles, rotations


def test_the_sign_at_a_pole():
    r = m2eul.eul2m(0.3, -pi / 2, -0.7, 3, 2, 1)
    assert_close(m2eul.m2eul(r, 3, 2, 1), (0, -pi / 2, -1), 1e-15)


@every_sequence
def test_both_poles_with_outer_angles(axes):
    for pole in poles(axes):
        r = m2eul.eul2m(0.3, pole, -0.7, *axes)
        angles = m2eul.m2eul(r, *axes)
        assert angles[:2] == (0, pole)
        assert_close(m2eul.eul2m(*angles, *axes), r, 1e-15)


def test_an_entry_just_past_one():
    assert m2eul.m2eul([(0, 0, -1.000001), (0, 1, 0), (1, 0, 0)], 1, 2, 3) == (0, pi / 2, 0)


def test_the_cut_at_pi():
    assert m2eul.m2eul([(0, 0, 1), (0, -1, 0), (1, 0, 0)], 1, 2, 3) == (0, -pi / 2, pi)


def test_single_precision_at_lock():
    assert m2eul.q2eul(np.float32([0, 0.70710695, 0, -0.70710695]), 1, 2, 3) == (0, pi / 2, pi)


def test_a_rounded_turn_near_lock():
    r = [(0.8660254, 0.5, 1e-7), (-0.5, 0.8660254, 0), (0, 1e-7, 1)]
    angle3, _, angle1 = m2eul.m2eul(r, 3, 1, 3, degrees=True)
    assert_close(angle3 + angle1, 30, 1e-6)


def test_a_reflection():
    r = [(0.15514354, -0.98789194, 0), (-0.98789194, -0.15514354, 0), (0, 0, 1)]
    with pytest.raises(m2eul.SpiceNOTAROTATION, match="reflection"):
        m2eul.m2eul(r, 3, 1, 3)


def test_round_off_is_accepted():
    r = m2eul.eul2m(0.1, 0.2, 0.3, 3, 2, 1) * 0.99999
    assert_close(m2eul.m2eul(r, 3, 2, 1), (0.1, 0.2, 0.3), 1e-15)


def test_a_gap_in_attitude_data():
    r = rotations(4, 5)
    expected = np.array(m2eul.m2eul(r, 3, 1, 3))
    r[2, 3:] = r[3, 0] = expected[:, 2, 3:] = expected[:, 3, 0] = np.nan
    with pytest.raises(m2eul.SpiceNOTAROTATION) as caught:
        m2eul.m2eul(r, 3, 1, 3)
    assert caught.value.index == (2, 3)
    assert_same_bits(np.array(m2eul.m2eul(r, 3, 1, 3, on_invalid="nan")), expected, has_gaps=True)


@pytest.mark.parametrize("packet", [(0, 0, 0, 0), (1, np.nan, 0, 0), (0, 0, np.inf, 0)])
@pytest.mark.parametrize("convert", [m2eul.q2m, lambda q, **k: m2eul.q2eul(q, 3, 2, 1, **k)])
def test_a_dropped_packet(packet, convert):
    with pytest.raises(m2eul.SpiceZEROQUATERNION) as caught:
        convert([(1, 0, 0, 0), packet])
    assert caught.value.index == (1,)
    assert np.isnan(convert(packet, on_invalid="nan")).all()


def test_a_half_turn():
    q = m2eul.m2q([(-1, 0, 0), (0, 0, -1), (0, -1, 0)])
    assert_close(q * np.sign(q[2]), (0, 0, 0.5**0.5, -(0.5**0.5)), 2e-16)
