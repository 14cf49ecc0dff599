"""Gaps, the links that are CSPICE's, and faults of the set-up."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import (
    attitude_file,
    body_file,
    define_attitude,
    define_body,
    define_clock,
    define_euler,
    define_fixed,
    define_frame,
    define_sight,
    elements_file,
    load,
    orbit_file,
    wobble,
)
from oracle import IS_FUSED, LONG, assert_as_spice, mirror
from support import assert_close, rng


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


def test_each_segment_has_its_own_base(said):
    segments(("A", "B", 0, 1000), ("B", "J2000", 0, 500), ("A", "J2000", 2000, 3000))
    assert assert_as_spice("J2000", "A", [250, 750, 2100, 2500]).tolist() == [1, 0, 1, 1]
    assert said == []
    assert "B has no attitude. Its nearest coverage is" in message("J2000", "A", 750.0)


def test_two_cameras_connect_in_their_spacecrafts_gap_but_not_outside_its_clock():
    segments(("A", "J2000", 0, 10))
    define_fixed("OTHER", -9101, "A", [1.0, 2, 3])
    assert assert_as_spice("CAMERA", "OTHER", [-5, 5, 50]).tolist() == [0, 1, 1]
    assert assert_as_spice("CAMERA", "A", [-5, 5, 50]).all()


def test_a_switch_frame_with_two_intervals(said):
    define_frame("SWITCH", -9600, 6, ALIGNED_WITH=["A", "B1950"], START=[0, 600], STOP=[400, 900])
    segments(("A", "J2000", 0, 300), ("B", "SWITCH", 0, 1000))
    et = np.arange(50.0, 1100, 100)
    for pair in (("J2000", "B"), ("B", "CAMERA"), ("SWITCH", "B1950"), ("B", "SWITCH")):
        assert assert_as_spice(*pair, et).any()
    assert assert_as_spice("J2000", "B", et).tolist() == [1, 1, 1, 0, 0, 0, 1, 1, 1, 0, 0]
    assert said == []
    assert "no frame that has data; A has no attitude. Its" in message("J2000", "B", 350.0)
    assert "which is 50 s away" in message("J2000", "B", 450.0)


def test_a_switch_frame_passes_over_only_a_base_whose_own_attitude_is_missing(said):
    define_attitude("UNTIMED", -8000, -8)
    bases = ["B1950", "CAMERA", "B", "UNTIMED"]
    dates = [f"2000-01-01 12:{minute:02} TDB" for minute in (0, 5, 10, 0)]
    define_frame("SWITCH", -9600, 6, ALIGNED_WITH=bases, START=dates, STOP=[2000] * 4)
    segments(("A", "J2000", 0, 400), ("B", "J2000", 700, 800))
    et = [-1, 0, 299, 300, 400, 401, 650, 700, 800, 801]
    assert assert_as_spice("SWITCH", "J2000", et).tolist() == [0, 1, 1, 1, 1, 0, 0, 1, 1, 0]
    assert said == []


def test_only_a_segment_that_we_cannot_read_and_its_own_epochs_go_to_cspice(said):
    others = [(2_000_000 + k, 0.0, 1.0) for k in range(1001)]
    spiceypy.furnsh([orbit_file("a.bsp", *others), elements_file("b.bsp", 399, 0.0, 600.0)])
    define_sight("SIGHT", -9500)
    segments(("A", "J2000", 0, 2000), ("A", "SIGHT", 0, 1000))
    assert assert_as_spice("J2000", "CAMERA", range(1100, 2000, 10)).all()
    assert said == []
    # The light time is ten seconds.
    assert assert_as_spice("J2000", "CAMERA", [5, 15, 595, 615, 1100]).tolist() == [0, 1, 1, 0, 1]
    why = "b.bsp has a segment of type 17, which is not read"
    assert set(said) == {f"the link of body 399 (EARTH) is left to CSPICE: {why}"}
    assert "399 (EARTH) has no ephemeris. Its nearest coverage" in message("J2000", "A", 700.0)


def test_a_frozen_frame_is_ours_and_follows_the_files(said):
    define_sight("SIGHT", -9500, FREEZE_EPOCH=100.0)
    define_euler("STILL", -9501, "A", [[1, 2], [3], [4, 0, 5]], FREEZE_EPOCH=7.0)
    segments(("A", "J2000", 0, 100))
    for body in (399, 3):
        spiceypy.furnsh(orbit_file(f"{body}.bsp", (399, -float(body), 600.0)))
        assert assert_as_spice("J2000", "SIGHT", [-1e9, 5, 1e9]).all()
    assert assert_as_spice("STILL", "J2000", [0, 7, 50, 101]).tolist() == [1, 1, 1, 0]
    assert said == []
    spiceypy.unload(["399.bsp", "3.bsp"])
    spiceypy.furnsh(orbit_file("late.bsp", (399, 200.0, 600.0)))
    assert not assert_as_spice("J2000", "SIGHT", [300.0]).any()


def test_a_dynamic_frame_that_needs_a_missing_clock_always_raises():
    spiceypy.furnsh(orbit_file("a.bsp", (399, 0.0, 600.0)))
    define_sight("SIGHT", -9500, SEC_FRAME="A")
    segments(("A", "J2000", 0, 100))
    spiceypy.dvpool("SCLK01_COEFFICIENTS_9")
    with pytest.raises(m2eul.SpiceError, match="no clock kernel is loaded for spacecraft -9"):
        m2eul.pxform("J2000", "SIGHT", 50.0, on_invalid="nan")


def test_discrete_attitude_under_a_moving_base():
    with attitude_file("a.bc") as write:
        write.type1(-9000, "B", [0.0, 10_000, 20_000], wobble(np.arange(3)))
    spiceypy.furnsh("a.bc")
    segments(("B", "J2000", 5, 15), path="b.bc")
    assert assert_as_spice("J2000", "A", [0, 9, 10, 20]).tolist() == [0, 0, 1, 0]


def test_another_type_passes_its_gaps_on_to_a_segment_with_another_base(said):
    segments(("A", "B", 0, 1000), ("B", "B1950", 0, 700), path="b.bc")
    with attitude_file("a.bc") as write:
        seconds = np.r_[100.0:301:10, 600:801:10]
        write.type5(-9000, "J2000", 1000 * seconds, wobble(seconds), [1e5, 6e5], 1e-3)
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("CAMERA", "J2000", np.arange(25.0, 1000, 50)).sum() == 16
    assert assert_as_spice("B", "CAMERA", np.arange(25.0, 1000, 50)).sum() == 18
    assert said == []


def test_a_step_of_half_a_turn_goes_the_way_that_cspice_takes(said):
    q = [np.array([1.0, 0, 0, 0])]
    for axis in [*np.eye(3), *-np.eye(3), *rng().normal(size=(60, 3))]:
        q.append(spiceypy.qxq(q[-1], np.r_[0, axis / np.linalg.norm(axis)]))
    with attitude_file("a.bc") as write:
        write.type3(-9000, "J2000", 1000.0 * np.arange(len(q)), np.array(q))
    spiceypy.furnsh("a.bc")
    r = mirror().pxform("J2000", "A", np.arange(0, len(q) - 1, 0.25))
    assert_close(
        m2eul.raxisa(m2eul.mxmt(r[1:], r[:-1]))[1] - np.pi / 4, np.zeros(len(r) - 1), 1e-14
    )
    # Round-off picks the way, so a CSPICE that rounds otherwise agrees only at the records.
    assert assert_as_spice("J2000", "A", np.arange(0, len(q) - 1, 1 if IS_FUSED else 0.25)).all()
    assert said == []


def test_a_binary_pck_comes_before_the_constants(said):
    series = [[[0.1, 0.01], [0.4, 0.02], [1, 0.3]]]
    spiceypy.furnsh(body_file("a.bpc", *((x, "ECLIPJ2000", 100, 100, series) for x in (3000, 499))))
    define_body(499, RA=[317.7], DEC=[52.9], PM=[176.6, 350.9])
    segments(("A", "J2000", 0, 160))
    et = [50, 100, 150, 200, 250]
    assert assert_as_spice("J2000", "IAU_MARS", et).all()
    assert assert_as_spice("J2000", "ITRF93", et).tolist() == [0, 1, 1, 1, 0]
    assert assert_as_spice("ITRF93", "CAMERA", et).tolist() == [0, 1, 1, 0, 0]
    assert "ITRF93 has no data in a PCK. Its nearest coverage" in message("ITRF93", "A", 50.0)
    assert "A has no attitude" in message("ITRF93", "A", 180.0)
    assert said == []


@pytest.mark.filterwarnings("ignore:an epoch is over 1e13")
@pytest.mark.parametrize("bad", [-8e8, 15, 5e9, 1e300, np.nan, -np.inf])
@pytest.mark.parametrize("count", [1, 800, LONG])
def test_a_bad_epoch_has_its_index(bad, count):
    segments(("A", "J2000", 0, 10), ("A", "J2000", 20, 30))
    et = np.full((count, 3), 5.0)
    et[-1, 1:] = bad
    with pytest.raises(spiceypy.utils.exceptions.SpiceNOFRAMECONNECT) as caught:
        m2eul.pxform("J2000", "CAMERA", et)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (isinstance(error, m2eul.SpiceNOFRAMECONNECT), error.index) == (True, (count - 1, 1))
    window = "2000-01-01T11:59:37.817 to 2000-01-01T11:59:47.816"
    assert (window if np.isfinite(bad) else "not finite") in error.long
    r = m2eul.pxform("J2000", "CAMERA", et, on_invalid="nan")
    assert np.array_equal(np.isnan(r).all(axis=(2, 3)), et != 5)
    assert np.isnan(m2eul.pxform("J2000", "J2000", bad, on_invalid="nan")).all() != np.isfinite(bad)


@pytest.mark.parametrize("et", [5.0, [], np.full(LONG, 5.0)], ids=["one", "none", "many"])
def test_an_unknown_frame_always_raises(et):
    with pytest.raises(m2eul.SpiceError, match="the frame CAMERAS is unknown") as caught:
        m2eul.pxform("J2000", "CAMERAS", et, on_invalid="nan")
    assert isinstance(caught.value, spiceypy.utils.exceptions.SpiceUNKNOWNFRAME)
    assert pickle.loads(pickle.dumps(caught.value)).short == "SPICE(UNKNOWNFRAME)"


@pytest.mark.parametrize("et", [5.0, np.full(LONG, 5.0)], ids=["one", "many"])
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
        m2eul.pxform("J2000", "A", np.full(LONG, 5.0))


def test_an_epoch_just_outside_says_how_far():
    segments(("A", "J2000", 0, 10))
    assert "which is 0.0004 s away" in message("J2000", "A", 10.0004)


def test_the_nearest_coverage_is_found_among_many_segments():
    segments(*(("A", "J2000", 1e5 * k, 1e5 * k + 10) for k in range(60)))
    before, after = (spiceypy.et2utc(et, "ISOC", 3) for et in (2e6 + 9.9995, 2.1e6 + 0.0005))
    assert f"to {before}, {after} to" in message("J2000", "A", 2.04e6)
    assert "which is 1e8 s away" in message("J2000", "A", 1.059e8)


def test_a_base_that_no_kernel_defines_is_where_two_chains_meet():
    define_fixed("LOST", -9700, "J2000", [1.0, 2, 3])
    segments(("A", "LOST", 0, 10), ("B", "LOST", 0, 10))
    for name in ("FRAME_LOST", "FRAME_-9700_NAME"):
        spiceypy.dvpool(name)
    assert assert_as_spice("A", "B", [5, 15]).tolist() == [1, 0]
    assert not assert_as_spice("A", "J2000", [5]).any()
    assert "add the frame kernel (.tf) that defines the frame code -9700" in message(
        "A", "J2000", 5
    )


def test_a_clock_that_starts_late(said):
    define_clock(-9, pieces=(5000, 5, 1))
    segments(("A", "J2000", 0, 10))
    assert assert_as_spice("J2000", "A", [1, 5, 9]).tolist() == [0, 1, 1]
    assert "index (1,)" in message("J2000", "A", [6, 1])
    assert "its clock, -9, has no tick then" in message("J2000", "A", 1)
    assert said == []


def test_an_interval_that_starts_between_two_records(said):
    ticks = np.arange(0.0, 5000, 1000)
    with attitude_file("a.bc") as write:
        write.type3(-9000, "J2000", ticks, wobble(ticks), ticks[[0, 2]])
    data = Path("a.bc").read_bytes()
    at = data.rindex(np.float64(2000).tobytes())
    Path("a.bc").write_bytes(data[:at] + np.float64(1500).tobytes() + data[at + 8 :])
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("J2000", "A", [0.5, 1, 1.25, 1.5, 1.75, 2]).tolist() == [
        1,
        1,
        0,
        1,
        1,
        1,
    ]
    assert said == []


def test_an_infinite_tick_is_named():
    ticks = np.array([0.0, 1000])
    with attitude_file("a.bc") as write:
        write.type3(-9000, "J2000", ticks, wobble(ticks), ends=(0, np.inf))
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("J2000", "A", [0.5, 2]).tolist() == [1, 0]
    assert "a segment of a.bc claims a tick that is not finite" in message("J2000", "A", 2.0)


@pytest.mark.parametrize("count", [1, 100, LONG])
def test_a_missing_kernel_gives_one_warning_and_an_ordinary_gap_none(count):
    def warned(*frames):
        with pytest.warns(UserWarning, match="every matrix is NaN") as caught:
            assert np.isnan(m2eul.pxform(*frames, np.full(count, 50.0), on_invalid="nan")).all()
        assert [warning.filename for warning in caught] == [__file__]
        return str(caught[0].message)

    define_frame("SWITCH", -9600, 6, ALIGNED_WITH=["B"])
    assert "attitude kernel (.bc) of frame -9000 (A)" in warned("J2000", "CAMERA")
    segments(("A", "J2000", 0, 10))
    assert "(B)" in warned("J2000", "B")
    assert "(B)" in warned("SWITCH", "J2000")
    assert "PCK (.tpc or .bpc) of frame 13000 (ITRF93)" in warned("J2000", "ITRF93")
    assert np.isnan(m2eul.pxform("J2000", "A", np.full(count, 50.0), on_invalid="nan")).all()


def test_a_long_chain_is_answered_up_to_its_limit():
    for k in range(101):
        define_fixed(f"F{k}", 500 + k, f"F{k - 1}" if k else "J2000", [0.0, 0, 0.5])
    assert assert_as_spice("F40", "J2000", [0]).all()
    with pytest.raises(m2eul.SpiceError, match="more than the 100 links"):
        m2eul.pxform("F100", "J2000", 0.0)


def test_an_absurd_epoch_is_a_bad_row():
    define_body(301, RA=[270.0], DEC=[66.5], PM=[38.3, 13.2], NUT_PREC_PM=[1.0])
    define_body(3, NUT_PREC_ANGLES=[125.0, -1935.5])
    assert "index (1,): et 1e120: " in message("J2000", "IAU_MOON", [0, 1e120])


def test_a_switch_frames_times_count_only_under_its_code(said):
    define_frame("SWITCH", -9600, 6, ALIGNED_WITH=["B1950", "GALACTIC"])
    load("FRAME_SWITCH_START = (0 10)\nFRAME_SWITCH_STOP = (10 20)")
    assert assert_as_spice("J2000", "SWITCH", [5, 15, 25]).all()
    assert said == []
