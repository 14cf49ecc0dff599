"""Gaps, the links that are CSPICE's, and faults of the set-up."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import (
    attitude_file,
    define_attitude,
    define_body,
    define_clock,
    define_fixed,
    define_frame,
    load,
    wobble,
)
from oracle import assert_as_spice


@pytest.fixture(autouse=True)
def _frames(_empty_pool):
    define_clock(-9)
    define_attitude("A", -9000)
    define_attitude("B", -9001)
    define_fixed("CAMERA", -9100, "A", [10.0, 20, 30])


def segments(*spans, path="a.bc"):
    """Load a type 3 segment for each (frame, base, start, stop)."""
    with attitude_file(path) as write:
        for frame, base, start, stop in spans:
            seconds = np.linspace(start, stop, 11)
            write.type3(spiceypy.namfrm(frame), base, 1000 * seconds, wobble(seconds + ord(frame)))
    spiceypy.furnsh(path)


def message(*arguments):
    with pytest.raises(m2eul.SpiceNOFRAMECONNECT) as caught:
        m2eul.pxform(*arguments)
    return str(caught.value)


def orbits(*spans):
    """Load an SPK of straight lines about the barycentre, for each (body, start, stop)."""
    handle = spiceypy.spkopn("a.bsp", "made up", 0)
    for body, start, stop in spans:
        states = [[3e6 + body + t, 5.0 * t, 1e5, 1, 5, 0] for t in (start, stop)]
        spiceypy.spkw09(handle, body, 0, "J2000", start, stop, "line", 1, 2, states, [start, stop])
    spiceypy.spkcls(handle)
    spiceypy.furnsh("a.bsp")


def two_vector_frame():
    primary = {
        "AXIS": "X",
        "VECTOR_DEF": "OBSERVER_TARGET_POSITION",
        "OBSERVER": "SSB",
        "TARGET": "EARTH",
        "ABCORR": "LT",
    }
    secondary = {"AXIS": "Z", "VECTOR_DEF": "CONSTANT", "SPEC": "RECTANGULAR", "FRAME": "J2000"}
    keys = {"RELATIVE": "J2000", "DEF_STYLE": "PARAMETERIZED", "FAMILY": "TWO-VECTOR"}
    keys |= {f"PRI_{k}": v for k, v in primary.items()} | {
        f"SEC_{k}": v for k, v in secondary.items()
    }
    define_frame("SIGHT", -9500, 5, **keys, SEC_VECTOR=[0, 0, 1])


def test_each_segment_has_its_own_base(asked):
    segments(("A", "B", 0, 1000), ("B", "J2000", 0, 500), ("A", "J2000", 2000, 3000))
    assert assert_as_spice("J2000", "A", [250, 750, 2100, 2500]).tolist() == [1, 0, 1, 1]
    assert asked == []
    assert "B has no attitude. Its nearest coverage is" in message("J2000", "A", 750.0)


def test_two_cameras_connect_in_their_spacecrafts_gap_but_not_outside_its_clock():
    segments(("A", "J2000", 0, 10))
    define_fixed("OTHER", -9101, "A", [1.0, 2, 3])
    assert assert_as_spice("CAMERA", "OTHER", [-5, 5, 50]).tolist() == [0, 1, 1]
    assert assert_as_spice("CAMERA", "A", [-5, 5, 50]).all()


def test_a_switch_frame_with_two_intervals(asked):
    define_frame("SWITCH", -9600, 6, ALIGNED_WITH=["A", "B1950"], START=[0, 600], STOP=[400, 900])
    segments(("A", "J2000", 0, 300), ("B", "SWITCH", 0, 1000))
    et = np.arange(50.0, 1100, 100)
    for pair in (("J2000", "B"), ("B", "CAMERA"), ("SWITCH", "B1950"), ("B", "SWITCH")):
        assert assert_as_spice(*pair, et).any()
    assert assert_as_spice("J2000", "B", et).tolist() == [1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0]
    assert all("SWITCH" in frames for frames, _ in asked)


def test_only_the_dynamic_link_and_its_own_epochs_go_to_cspice(asked):
    orbits((399, 0.0, 600.0), *((2_000_000 + k, 0.0, 1.0) for k in range(1001)))
    two_vector_frame()
    segments(("A", "J2000", 0, 2000), ("A", "SIGHT", 0, 1000))
    # The light time is ten seconds.
    good = assert_as_spice("J2000", "CAMERA", [5, 15, 595, 615, *range(1100, 2000, 10)])
    assert good[:4].tolist() == [0, 1, 1, 0]
    assert good[4:].all()
    assert {frames for frames, _ in asked} == {("SIGHT", "J2000")}
    assert sum(count for _, count in asked) < 200
    assert "SIGHT lacks data, of which SPICE says: Insufficient" in message("J2000", "A", 700.0)


def test_discrete_attitude_under_a_moving_base():
    with attitude_file("a.bc") as write:
        write.type1(-9000, "B", [0.0, 10_000, 20_000], wobble(np.arange(3)))
    spiceypy.furnsh("a.bc")
    segments(("B", "J2000", 5, 15), path="b.bc")
    assert assert_as_spice("J2000", "A", [0, 9, 10, 20]).tolist() == [0, 0, 1, 0]


def test_another_type_passes_its_gaps_on_to_a_segment_with_another_base(asked):
    segments(("A", "B", 0, 1000), ("B", "B1950", 0, 700), path="b.bc")
    with attitude_file("a.bc") as write:
        seconds = np.r_[100.0:301:10, 600:801:10]
        write.type5(-9000, "J2000", 1000 * seconds, wobble(seconds), [1e5, 6e5], 1e-3)
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("CAMERA", "J2000", np.arange(25.0, 1000, 50)).sum() == 16
    assert assert_as_spice("B", "CAMERA", np.arange(25.0, 1000, 50)).sum() == 18
    asked.clear()
    assert assert_as_spice("J2000", "CAMERA", np.arange(1.0, 100)).all()
    assert asked == []


def test_a_step_of_half_a_turn_goes_the_way_that_cspice_takes():
    with attitude_file("a.bc") as write:
        write.type3(
            -9000, "J2000", [0.0, 1000, 2000], [[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, 0]]
        )
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("J2000", "A", np.linspace(0, 2, 9)).all()


def test_a_binary_pck_comes_before_the_constants():
    handle = spiceypy.pckopn("a.bpc", "made up", 0)
    for body in (3000, 499):
        series = [0.1, 0.01, 0.4, 0.02, 1, 0.3]
        spiceypy.pckw02(handle, body, "ECLIPJ2000", 100, 200, "turn", 100, 1, 1, series, 100)
    spiceypy.pckcls(handle)
    spiceypy.furnsh("a.bpc")
    define_body(499, RA=[317.7], DEC=[52.9], PM=[176.6, 350.9])
    segments(("A", "J2000", 0, 160))
    et = [50, 100, 150, 200, 250]
    assert assert_as_spice("J2000", "IAU_MARS", et).all()
    assert assert_as_spice("J2000", "ITRF93", et).tolist() == [0, 1, 1, 1, 0]
    assert assert_as_spice("ITRF93", "CAMERA", et).tolist() == [0, 1, 1, 0, 0]
    assert "ITRF93 has no data in a PCK. Its nearest coverage" in message("ITRF93", "A", 50.0)
    assert "A has no attitude" in message("ITRF93", "A", 180.0)


@pytest.mark.parametrize("bad", [-8e8, 15, 5e9, 1e300, np.nan, -np.inf])
@pytest.mark.parametrize("count", [1, 800])
def test_a_bad_epoch_has_its_index(bad, count):
    segments(("A", "J2000", 0, 10), ("A", "J2000", 20, 30))
    et = np.full((count, 3), 5.0)
    et[-1, 1:] = bad
    with pytest.raises(spiceypy.utils.exceptions.SpiceNOFRAMECONNECT) as caught:
        m2eul.pxform("J2000", "CAMERA", et)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (isinstance(error, m2eul.SpiceNOFRAMECONNECT), error.index) == (True, (count - 1, 1))
    window = " to ".join(spiceypy.et2utc(end, "ISOC", 3) for end in (20, 30))
    assert (window if np.isfinite(bad) else "not finite") in error.long
    r = m2eul.pxform("J2000", "CAMERA", et, on_invalid="nan")
    assert np.array_equal(np.isnan(r).all(axis=(2, 3)), et != 5)
    assert np.isnan(m2eul.pxform("J2000", "J2000", bad, on_invalid="nan")).all() != np.isfinite(bad)


@pytest.mark.parametrize("et", [5.0, [], np.full(800, 5.0)], ids=["one", "none", "many"])
def test_an_unknown_frame_always_raises(et):
    with pytest.raises(m2eul.SpiceError, match="the frame CAMERAS is unknown") as caught:
        m2eul.pxform("J2000", "CAMERAS", et, on_invalid="nan")
    assert isinstance(caught.value, spiceypy.utils.exceptions.SpiceUNKNOWNFRAME)
    assert pickle.loads(pickle.dumps(caught.value)).short == "SPICE(UNKNOWNFRAME)"


@pytest.mark.parametrize("et", [5.0, np.full(800, 5.0)], ids=["one", "many"])
def test_other_faults_of_the_set_up_always_raise(et):
    segments(("A", "J2000", 0, 10))
    load("TKFRAME_-9100_SPEC = 'WRONG'")
    with pytest.raises(m2eul.SpiceError, match="UNKNOWNFRAMESPEC"):
        m2eul.pxform("J2000", "CAMERA", et, on_invalid="nan")
    spiceypy.dvpool("SCLK01_COEFFICIENTS_9")
    with pytest.raises(m2eul.SpiceError, match="no clock kernel is loaded for spacecraft -9"):
        m2eul.pxform("J2000", "A", et, on_invalid="nan")


def test_frames_in_a_circle_are_refused():
    segments(("A", "B", 0, 10), ("B", "A", 0, 10))
    with pytest.raises(m2eul.SpiceError, match="runs in a circle"):
        m2eul.pxform("J2000", "A", np.full(800, 5.0))


def test_what_kdata_does_not_know_of_is_left_to_cspice(monkeypatch):
    et = [5, 15, 25]
    segments(("A", "B1950", 0, 20), path="b.bc")
    spiceypy.unload("b.bc")
    segments(("A", "J2000", 0, 10))
    handle = spiceypy.cklpf("b.bc")
    assert assert_as_spice("J2000", "A", et).tolist() == [1, 1, 0]
    spiceypy.ckupf(handle)

    Path("other").mkdir()
    monkeypatch.chdir("other")
    assert assert_as_spice("J2000", "A", et).tolist() == [1, 0, 0]
    Path("../b.bc").rename("a.bc")
    assert assert_as_spice("J2000", "A", et).tolist() == [1, 0, 0]
