"""However the kernels came to be loaded, the answer is CSPICE's, and we give it ourselves."""

import os
import sys
from contextlib import contextmanager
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
from oracle import LONG, assert_as_spice
from support import assert_close, assert_same_bits

ET = [5, 15, 25]


@pytest.fixture(autouse=True)
def _frames(_empty_pool, said):
    define_clock(-9)
    define_attitude("A", -9000)


def write(path, start, stop, phase=0):
    seconds = np.linspace(start, stop, 11)
    with attitude_file(path) as segments:
        segments.type3(-9000, "J2000", 1000 * seconds, wobble(seconds + phase))
    return path


@contextmanager
def held_open(path):
    handle = spiceypy.dafopr(path)
    try:
        yield
    finally:
        spiceypy.dafcls(handle)


def answered(said, et=ET):
    good = assert_as_spice("J2000", "A", et)
    assert said == []
    return good.tolist()


def test_one_name_for_two_files(said, monkeypatch):
    spiceypy.furnsh(write("a.bc", 0, 20))
    assert answered(said) == [1, 1, 0]
    Path("other").mkdir()
    monkeypatch.chdir("other")
    assert answered(said) == [1, 1, 0]
    spiceypy.furnsh(write("a.bc", 10, 30, 50))
    # On Windows, CSPICE takes it for the first file again.
    assert answered(said) == [1, 1, os.name != "nt"]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets no open file be replaced")
def test_a_file_that_is_replaced_and_loaded_again(said):
    spiceypy.furnsh(write("a.bc", 0, 20))
    Path(write("new.bc", 10, 30, 50)).replace("a.bc")
    assert answered(said) == [1, 1, 0]
    spiceypy.furnsh("a.bc")
    assert answered(said) == [1, 1, 1]


def test_cklpf_and_ckupf(said):
    spiceypy.furnsh([write("a.bc", 0, 20), write("b.bc", 0, 30, 50)])
    assert answered(said) == [1, 1, 1]
    handle = spiceypy.cklpf("a.bc")
    assert answered(said) == [1, 1, 1]
    spiceypy.unload("b.bc")
    with held_open("a.bc"):
        assert answered(said) == [1, 1, 0]
        # No handle comes or goes.
        spiceypy.ckupf(handle)
        assert answered(said) == [0, 0, 0]


def test_many_files_some_loaded_many_times_beside_one_that_is_only_open(said):
    paths = [write(f"{k}.bc", 10 * k, 10 * k + 9, k) for k in range(120)]
    spiceypy.furnsh(paths + paths[:1] * 300)
    with held_open(write("open.bc", 0, 2000)):
        for et in ([1195], [5, 1195], np.arange(0.5, 1200, 3)):
            assert answered(said, et) == [x % 10 < 9 for x in et]


def test_few_epochs_across_many_segments(said):
    with attitude_file("a.bc") as segments:
        for k in range(400):
            ticks = 1000.0 * (k + np.array([0, 0.5, 1.5]))
            segments.type3(-9000, "J2000", ticks, wobble(ticks + k), ticks[:2])
    spiceypy.furnsh("a.bc")
    assert answered(said, [0.25, 0.75, 200.25, 400.25, 500]) == [0, 1, 1, 1, 0]


def test_an_unloaded_file_is_let_go(said):
    path = Path(write("gone.bc", 0, 20)).absolute()
    spiceypy.furnsh(str(path))
    assert answered(said) == [1, 1, 0]
    spiceypy.unload(str(path))
    if sys.platform == "linux":
        held = [os.path.realpath(x) for x in Path("/proc/self/fd").iterdir()]
        assert "gone.bc" not in "".join(held) + Path("/proc/self/maps").read_text()
    # Windows would refuse if it were still open or mapped.
    path.write_bytes(b"")
    path.unlink()


@pytest.mark.parametrize("count", [1, LONG])
def test_one_name_for_two_frames(count):
    def define():
        spiceypy.kclear()
        define_fixed("BASE", -9101, "J2000", [10.0, 20, 30])
        define_fixed("BASE", -9102, "B1950", [170.0, 0, 5])
        define_fixed("TOOL", -9103, -9101, [1.0, 2, 3])
        define_frame("ARM", -9104, 6, ALIGNED_WITH=[-9101])
        load("TKFRAME_-9103_RELATIVE = 'ARM'")

    define()
    fresh = spiceypy.pxform("TOOL", "BASE", 0.0)
    define()
    for _ in range(3):
        assert_close(m2eul.pxform("TOOL", "BASE", np.zeros(count))[-1], fresh, 1e-15)
    assert_same_bits(spiceypy.pxform("TOOL", "BASE", 0.0), fresh)


def test_a_name_that_the_pool_cuts_short(said):
    define_frame("ROCK", 120065803, 2)
    define_body(120065803, RA=[10, 1.0], DEC=[50.0], PM=[35, 300.0])
    before = m2eul.pxform("J2000", "ROCK", 0.0)
    load("BODY120065803_CONSTANTS_JED_EPOC = 2451000.5")
    assert assert_as_spice("J2000", "ROCK", [0, 1e6], 1e-4, turned=np.radians(300 * 556)).all()
    assert abs(m2eul.pxform("J2000", "ROCK", 0.0) - before).max() > 0.1
    assert said == []


def test_a_link_that_differs_from_its_witness_is_left_to_cspice(said):
    """CSPICE finds a tick through a directory, which we do not read. This one is wrong."""
    seconds = np.arange(250.0)
    with attitude_file("a.bc") as segments:
        segments.type3(-9000, "J2000", 1000 * seconds, wobble(seconds**2 / 50))
    data = Path("a.bc").read_bytes()
    at = data.rindex(np.float64(99_000).tobytes())
    Path("a.bc").write_bytes(data[:at] + np.float64(150_000).tobytes() + data[at + 8 :])
    spiceypy.furnsh("a.bc")
    assert assert_as_spice("J2000", "A", [120.5, 20.5]).tolist() == [0, 1]
    assert "every link is left to CSPICE: ours differs from CSPICE's at et 120.5" in said[0]
