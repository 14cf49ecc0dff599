"""The bytes of attitude kernels: both orders, and damage."""

import struct
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_spice import attitude_file, define_attitude, define_clock, wobble
from oracle import assert_as_spice
from support import rng

ET = np.linspace(0, 60, 800)


@pytest.fixture
def data(_empty_pool):
    """A file of 60 segments, of both types, which take three records of summaries."""
    define_clock(-9)
    define_attitude("A", -9000)
    with attitude_file("good.bc") as write:
        for second in range(60):
            ticks = 1000.0 * second + np.arange(0, 1000, 200)
            if second % 2:
                write.type2(
                    -9000, "J2000", ticks, ticks + 150, wobble(ticks), np.ones((5, 3)), 1e-3
                )
            else:
                write.type3(-9000, "J2000", ticks, wobble(ticks), ticks[[0, 3]])
    return bytearray(Path("good.bc").read_bytes())


def summary_records(data):
    number = struct.unpack_from("<i", data, 76)[0]
    while number:
        yield 1024 * (number - 1)
        number = int(struct.unpack_from("<d", data, 1024 * (number - 1))[0])


def test_big_endian(data, asked):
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
    assert asked == []


def test_a_file_that_does_not_name_its_order_is_left_to_cspice(data, asked):
    data[:8], data[88:1024] = b"NAIF/DAF", bytes(1024 - 88)
    Path("old.bc").write_bytes(data)
    spiceypy.furnsh("old.bc")
    assert assert_as_spice("J2000", "A", ET[::50]).any()
    assert asked


def outcome(data, spoiled):
    """The result from a file that is spoiled once it has been loaded, or else the error."""
    Path("bad.bc").write_bytes(data)
    spiceypy.furnsh(["good.bc", "bad.bc"])
    Path("bad.bc").write_bytes(spoiled)
    try:
        return m2eul.pxform("J2000", "A", ET, on_invalid="nan")
    except m2eul.SpiceError as error:
        return str(error)
    finally:
        spiceypy.unload(["good.bc", "bad.bc"])


def test_a_cut_file_is_named(data):
    for length in (0, 100, 1024, 2100, len(data) // 2, len(data) - 1500):
        assert "bad.bc is cut off or corrupt" in outcome(data, data[:length])


def test_a_cut_file_is_named_for_one_epoch_too(data):
    Path("bad.bc").write_bytes(data[: len(data) // 2])
    spiceypy.furnsh("bad.bc")
    with pytest.raises(m2eul.SpiceError, match=r"bad\.bc is cut off"):
        m2eul.pxform("J2000", "A", 59.0, on_invalid="nan")


@pytest.mark.parametrize("value", [np.nan, np.inf, -1, 0.5, 1e18, 26])
def test_a_wild_count_or_link_is_named(data, value):
    first = next(summary_records(data))
    start, end = struct.unpack_from("<2i", data, first + 24 + 32)
    for at in (first, first + 8, first + 16, 8 * end - 8, 8 * end - 16):
        spoiled = data.copy()
        struct.pack_into("<d", spoiled, at, value)
        assert "bad.bc is cut off or corrupt" in outcome(data, spoiled)
    spoiled = data.copy()
    spoiled[8 * start - 8 : 8 * start + 24] = bytes(32)
    assert "bad.bc is cut off or corrupt: a quaternion is zero" in outcome(data, spoiled)


def test_summaries_in_a_circle_are_named(data):
    first, _, last = summary_records(data)
    spoiled = data.copy()
    struct.pack_into("<d", spoiled, last, first // 1024 + 1)
    assert "chain of summaries is broken" in outcome(data, spoiled)


def test_any_damage_gives_rotations_or_an_error(data):
    random, named = rng(), 0
    values = [0.0, -1.0, 1.0, 3.0, 1e300, 5e-324, np.nan, np.inf]
    for _ in range(150):
        spoiled = data.copy()
        for at in 8 * random.integers(128, len(data) // 8, 3):
            struct.pack_into("<d", spoiled, at, random.choice(values))
        result = outcome(data, spoiled)
        if isinstance(result, str):
            named += "bad.bc" in result
        else:
            assert np.all(m2eul.isrot(result, 1e-14, 1e-14) | np.isnan(result).all(axis=(1, 2)))
    assert named > 50
