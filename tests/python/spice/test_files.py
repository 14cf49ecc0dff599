"""The bytes of attitude kernels: both orders, and damage."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import attitude_file, body_file, define_attitude, define_clock, wobble
from oracle import LONG, assert_as_spice, mirror, ours, theirs
from support import assert_close, rng, run_python

ET = np.linspace(0, 60, 800)


@pytest.fixture
def data(_empty_pool):
    """A file of 60 segments, of every type that we read, which take three records of summaries."""
    define_clock(-9)
    define_attitude("A", -9000)
    with attitude_file("good.bc") as write:
        for second in range(60):
            ticks = 1000.0 * second + np.arange(0, 1000, 200)
            q, subtype = wobble(ticks / 10), second // 4 % 4
            if second % 4 == 0:
                write.type3(-9000, "J2000", ticks, q, ticks[[0, 3]])
            elif second % 4 == 1:
                write.type2(-9000, "J2000", ticks, ticks + 150, q, np.ones((5, 3)), 1e-3)
            elif second % 4 == 2:
                write.type5(-9000, "J2000", ticks, q, ticks[[0, 3]], 1e-3, subtype)
            else:
                minis = [(ticks[:3], q[:3], subtype, 2), (ticks[2:], q[2:], 3 - subtype, 4)]
                write.type6(-9000, "J2000", ticks[[0, 2, 4]], minis, 1e-3)
    return bytearray(Path("good.bc").read_bytes())


@pytest.fixture(params=[1, LONG // len(ET) + 1], ids=["short", "long"])
def outcome(request):
    def outcome(data, spoiled, frame="A", good="good.bc"):
        """The result from a file that is spoiled once it has been loaded, or else the error."""
        bad = Path(good).with_stem("bad")
        bad.write_bytes(data)
        spiceypy.furnsh([good, str(bad)])
        bad.write_bytes(spoiled)
        try:
            return ours("J2000", frame, np.tile(ET, request.param))
        except m2eul.SpiceError as error:
            return str(error)
        finally:
            spiceypy.unload([good, str(bad)])

    return outcome


def spoil(data, at, value):
    spoiled = data.copy()
    struct.pack_into("<d", spoiled, at, value)
    return spoiled


def addresses(data, segment):
    """The bytes at which one of the first segments starts and ends."""
    start, end = struct.unpack_from("<2i", data, next(summary_records(data)) + 56 + 40 * segment)
    return 8 * start - 8, 8 * end


def summary_records(data):
    number = struct.unpack_from("<i", data, 76)[0]
    while number:
        yield 1024 * (number - 1)
        number = int(struct.unpack_from("<d", data, 1024 * (number - 1))[0])


def test_big_endian(data, said):
    swapped = np.frombuffer(data, "<u8").byteswap().view("u1")
    as_integers = np.frombuffer(data, "<u4").byteswap().view("u1")
    swapped[:1024] = data[:1024]
    swapped[88:96] = list(b"BIG-IEEE")
    integers = [*range(8, 16), *range(76, 88)]
    for at in summary_records(data):
        integers += [at + 24 + 40 * k + byte for k in range(25) for byte in range(16, 40)]
        swapped[at + 1024 : at + 2048] = data[at + 1024 : at + 2048]
    swapped[integers] = as_integers[integers]
    Path("big.bc").write_bytes(swapped.tobytes())
    spiceypy.furnsh("big.bc")
    assert assert_as_spice("J2000", "A", ET[::3]).mean() > 0.5
    assert said == []
    from_big = mirror().pxform("J2000", "A", ET, on_invalid="nan")
    spiceypy.unload("big.bc")
    spiceypy.furnsh("good.bc")
    np.testing.assert_array_equal(from_big, ours("J2000", "A", ET))


def test_a_file_that_does_not_name_its_order(data, said):
    data[:8], data[88:1024] = b"NAIF/DAF", bytes(1024 - 88)
    Path("old.bc").write_bytes(data)
    spiceypy.furnsh("old.bc")
    assert assert_as_spice("J2000", "A", ET[::7]).mean() > 0.5
    assert said == []


def test_a_cut_file_is_named(data, outcome):
    for length in (0, 100, 1024, 2100, len(data) // 2, len(data) - 1500):
        assert "bad.bc is cut off or corrupt" in outcome(data, data[:length])


def test_a_cut_file_is_named_for_one_epoch_too(data):
    Path("bad.bc").write_bytes(data[: len(data) // 2])
    spiceypy.furnsh("bad.bc")
    with pytest.raises(m2eul.SpiceError, match=r"bad\.bc is cut off"):
        m2eul.pxform("J2000", "A", 59.0, on_invalid="nan")


@pytest.mark.parametrize("value", [np.nan, np.inf, -2, 0.5, 1e18, 26])
def test_a_wild_count_or_link_is_named(data, outcome, value):
    first = next(summary_records(data))
    places = [first, first + 8, first + 16]
    for segment, counts in ((0, 2), (2, 4), (3, 5)):
        places += [addresses(data, segment)[1] - 8 * k for k in range(1, counts + 1)]
    for at in places:
        assert "bad.bc is cut off or corrupt" in outcome(data, spoil(data, at, value))


@pytest.mark.parametrize("segment", range(4))
def test_a_hole_is_named(data, outcome, segment):
    start, spoiled = addresses(data, segment)[0], data.copy()
    spoiled[start : start + 32] = bytes(32)
    assert "bad.bc is cut off or corrupt: a quaternion is zero" in outcome(data, spoiled)


def test_a_change_of_sign_among_slopes_is_named(data, outcome):
    message = outcome(data, spoil(data, addresses(data, 2)[0], -1.0))
    assert message.startswith("SPICE(BADQUATSIGN): bad.bc")


def test_summaries_in_a_circle_are_named(data, outcome):
    first, _, last = summary_records(data)
    assert "chain of summaries is broken" in outcome(data, spoil(data, last, first // 1024 + 1))


def test_a_segment_that_ends_before_it_starts_is_passed_over(data, said):
    Path("odd.bc").write_bytes(spoil(data, next(summary_records(data)) + 24, 5000.0))
    spiceypy.furnsh("odd.bc")
    assert assert_as_spice("J2000", "A", [0.1, 1.1]).tolist() == [0, 1]
    assert said == []


def assert_rotations_or_named(outcome_of, data, name, least):
    random, named = rng(), 0
    values = [0.0, -1.0, 1.0, 3.0, 1e300, 5e-324, np.nan, np.inf]
    for _ in range(150):
        spoiled = data
        for at in 8 * random.integers(128, len(data) // 8, 3):
            spoiled = spoil(spoiled, at, random.choice(values))
        result = outcome_of(spoiled)
        if isinstance(result, str):
            assert name in result
            named += 1
        else:
            assert np.all(m2eul.isrot(result, 1e-14, 1e-14) | np.isnan(result).all(axis=(1, 2)))
    assert named > least


def test_any_damage_gives_rotations_or_an_error(data, outcome):
    assert_rotations_or_named(lambda spoiled: outcome(data, spoiled), data, "bad.bc", 50)


def test_any_damage_to_a_binary_pck_gives_rotations_or_an_error(outcome):
    segments = [(3000, "J2000", 6.0 * k, 1.0, rng(k).normal(size=(6, 3, 4))) for k in range(10)]
    data = bytearray(Path(body_file("good.bpc", *segments)).read_bytes())

    def outcome_of(spoiled):
        return outcome(data, spoiled, "ITRF93", "good.bpc")

    assert "bad.bpc is cut off or corrupt" in outcome_of(data[:-2048])
    assert_rotations_or_named(outcome_of, data, "bad.bpc", 50)


@pytest.mark.parametrize("kind", [2, 3, 5])
@pytest.mark.parametrize("start", [7680, 7704, 40_000 + 8])
def test_no_epoch_is_wrong_beside_a_hole_of_zeros(kind, start, said):
    define_clock(-9)
    define_attitude("A", -9000)
    ticks = 1000.0 * np.arange(1, 600)
    q = wobble(ticks / 20)
    with attitude_file("good.bc") as write:
        if kind == 2:
            write.type2(-9000, "J2000", ticks, ticks + 1000, q, np.ones((len(q), 3)), 1e-3)
        elif kind == 3:
            write.type3(-9000, "J2000", ticks, q)
        else:
            write.type5(-9000, "J2000", ticks, q, ticks[:1], 1e-3, 3)
    data, et = bytearray(Path("good.bc").read_bytes()), np.arange(1.25, 599, 0.5)
    spiceypy.furnsh("good.bc")
    expected = ours("J2000", "A", et)
    data[start : start + 1024] = bytes(1024)
    Path("bad.bc").write_bytes(data[: Path("good.bc").stat().st_size])
    spiceypy.furnsh("bad.bc")
    messages = []
    for row in range(0, len(et), 2):
        try:
            assert_close(ours("J2000", "A", et[row : row + 2]), expected[row : row + 2], 1e-15)
        except m2eul.SpiceError as error:
            messages.append(str(error))
    assert all(x.startswith("SPICE(FILEREADFAILED): bad.bc") for x in messages)
    assert 10 < len(messages) < 599 or start > 40_000
    assert said == []


@pytest.mark.parametrize(("back", "value"), [(1, -4.0), (2, 2.0), (1, 3.0)])
def test_a_wrong_count_is_never_handed_to_cspice(back, value):
    define_clock(-9)
    define_attitude("A", -9000)
    ticks = 1000.0 * np.arange(4)
    with attitude_file("good.bc") as write:
        write.type5(-9000, "J2000", ticks, wobble(ticks), ticks[:1], 1e-3)
    data = bytearray(Path("good.bc").read_bytes())
    Path("bad.bc").write_bytes(spoil(data, addresses(data, 0)[1] - 8 * back, value))
    spiceypy.furnsh("bad.bc")
    with pytest.raises(m2eul.SpiceError, match=r"FILEREADFAILED\): bad\.bc"):
        m2eul.pxform("J2000", "A", [0.5, 1.5])


def test_a_hole_in_the_only_record_of_summaries_is_named():
    define_clock(-9)
    define_attitude("A", -9000)
    with attitude_file("good.bc") as write:
        write.type3(-9000, "J2000", [0.0, 1000], wobble([0, 9]))
    data = bytearray(Path("good.bc").read_bytes())
    at = next(summary_records(data))
    data[at : at + 1024] = bytes(1024)
    Path("bad.bc").write_bytes(data)
    spiceypy.furnsh(["good.bc", "bad.bc"])
    with pytest.raises(m2eul.SpiceError, match=r"bad\.bc is cut off or corrupt"):
        m2eul.pxform("J2000", "A", 0.5)


@pytest.mark.parametrize("is_absolute", [True, False])
def test_a_file_that_is_cut_between_two_reads_is_named(data, is_absolute):
    spiceypy.furnsh(str(Path("good.bc").absolute()) if is_absolute else "good.bc")
    assert m2eul.isrot(m2eul.pxform("J2000", "A", 0.1))
    os.truncate("good.bc", len(data) // 2)
    # What is read through CSPICE shows only that numbers are missing.
    is_through_cspice = os.name == "nt" and not is_absolute
    words = "is cut off or corrupt" if is_through_cspice else "cannot be read: it has been cut off"
    with pytest.raises(m2eul.SpiceError, match=rf"good\.bc {words}"):
        m2eul.pxform("J2000", "A", np.tile(ET, 50), on_invalid="nan")


def test_more_segments_than_cspice_can_keep(said):
    series = rng().normal(size=(1, 3, 2))
    segments = [(3000, "J2000", 2.0 * k, 1.0, series + k / 1e4) for k in range(5100)]
    spiceypy.furnsh(body_file("a.bpc", *segments))
    r = ours("J2000", "ITRF93", np.arange(0.5, 10_200))
    assert_close(r[[0, -2]], theirs("J2000", "ITRF93", [0.5, 10_198.5]), 1e-14)
    assert np.isnan(r[1::2]).all()
    assert said == []


def test_a_small_stack():
    program = """
        import threading, numpy as np, m2eul
        from made_up_spice import define_euler

        for k in range(90):
            define_euler(f"E{k}", 500 + k, f"E{k - 1}" if k else "J2000", [[1, 1e-3]] * 3)
        threading.stack_size(128 << 10)
        job = lambda: print(m2eul.isrot(m2eul.pxform("J2000", "E89", np.arange(2e4))).all())
        threading.Thread(target=job).start()
    """
    assert run_python(program, PYTHONPATH=str(Path(__file__).parents[1])) == "True"
