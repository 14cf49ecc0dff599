"""Damaged kernels give an answer or a `SpiceError`. M2EUL_FUZZ multiplies the count of trials."""

import os
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import spiceypy

import m2eul
from made_up_orbits import TYPES, write_segment
from made_up_spice import (
    CLOCK,
    FRAMES,
    LEAP_SECONDS,
    attitude_file,
    body_file,
    define_body,
    define_sight,
    load,
    wobble,
)
from oracle import mirror
from support import rng

TRIALS = int(os.environ.get("M2EUL_FUZZ", "1")) * 1500
ET = np.linspace(1, 2999, 23)
WORDS = [
    *"()=',@\n\t\0\xff+-.D",
    "+=",
    "\\begindata\n",
    "\\begintext\n",
    "1D999",
    "-1",
    "0",
    "9" * 400,
]
NUMBERS = [0, -1, 1, 2, 3, 0.5, 101, 2**31, 1e300, -1e300, 5e-324, np.nan, np.inf]


@pytest.fixture
def files(_empty_pool):
    load(CLOCK + FRAMES.format(craft="CRAFT") + LEAP_SECONDS)
    define_body(499, RA=[317.7], DEC=[52.9], PM=[176.6, 350.9], RADII=[3400, 3300, 3000])
    near = {"PRI_VECTOR_DEF": "TARGET_NEAR_POINT", "PRI_OBSERVER": -1, "PRI_TARGET": "MARS"}
    define_sight("SIGHT", 1400, **near, SEC_FRAME="CAMERA")
    handle = spiceypy.spkopn("a.bsp", "made up", 0)
    for kind in TYPES:
        write_segment(rng(kind), handle, kind, (-kind, 499), "J2000", (0.0, 3000.0), 7e3)
    write_segment(rng(), handle, 2, (499, 0), "J2000", (0.0, 3000.0), 7e3)
    spiceypy.spkcls(handle)
    with attitude_file("a.bc") as write:
        ticks, q = np.linspace(0, 7.5e5, 12), wobble(np.arange(12))
        write.type3(-9000, "J2000", ticks, q)
        write.type2(-9000, "J2000", ticks + 7e5, ticks + 7.6e5, q, q[:, 1:].copy(), 1e-3)
        write.type5(-9000, "J2000", ticks + 1.5e6, q, [1.5e6], 1e-3, 2)
        write.type6(-9000, "J2000", [2.25e6, 3e6], [(ticks + 2.25e6, q, 1, 4)], 1e-3)
    body_file("a.bpc", (499, "J2000", 0, 500, rng().normal(size=(3, 3, 4))))
    return [*mirror().files, *map(Path, ["a.bc", "a.bsp", "a.bpc"])]


def outcome(files):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            kernels = m2eul.Kernels(files)
            for frame in ("CAMERA", "SIGHT"):
                r = kernels.sxform("J2000", frame, ET, on_invalid="nan")[:, :3, :3]
                assert (m2eul.isrot(r) | np.isnan(r).all(axis=(1, 2))).all()
            for kind in TYPES:
                states = kernels.spkezr(-kind, ET, "J2000", "NONE", 499, on_invalid="nan")[0]
                assert (np.isfinite(states).all(axis=1) | np.isnan(states).all(axis=1)).all()
            kernels.et2utc(kernels.scs2e(-9, ["1/100.5"]), "ISOC", 3)
            kernels.coverage("J2000", "SIGHT")
    except m2eul.SpiceError:
        return "refused"
    return "answered"


def test_text(files):
    random, whole, counts = rng(), files[0].read_bytes(), Counter([outcome(files)])
    for _ in range(TRIALS):
        data = bytearray(whole)
        for at in random.integers(len(data), size=random.integers(1, 3)):
            # Half of the changes are to a whole value, which leaves the syntax sound.
            start, end = (data.rfind(b"\n", 0, at) + 1, data.find(b"\n", at))
            if random.random() < 0.5 and data[start:end][-1:].isdigit():
                data[start:end] = str(random.choice(NUMBERS[:-2])).encode()
                continue
            data[at : at + random.integers(6)] = WORDS[random.integers(len(WORDS))].encode(
                "latin-1"
            )
        files[0].write_bytes(data)
        counts[outcome(files)] += 1
    print(counts)
    assert min(counts["refused"], counts["answered"]) > TRIALS / 20


def test_binary_files(files):
    random, counts = rng(), Counter()
    for trial in range(TRIALS):
        path = files[1 + trial % 3]
        whole = path.read_bytes()
        words = np.frombuffer(whole, "<f8").copy()
        # Counts and addresses matter most: those in the summaries, and whole numbers elsewhere.
        with np.errstate(invalid="ignore"):
            counted = np.flatnonzero((words % 1 == 0) & (words > 0) & (words < 300))
        at = random.choice(
            [random.integers(len(words)), random.integers(128, 192), random.choice(counted)]
        )
        match random.integers(4):
            case 0:
                words = words[:at]
            case 1:
                words[at : at + 2 ** random.integers(10)] = 0
            case 2:
                words.view("<i4")[2 * at + random.integers(2)] = random.choice(
                    [0, -1, 2, 19, 999, 2**31 - 1]
                )
            case 3:
                words[at] = random.choice(NUMBERS)
        path.write_bytes(words.tobytes())
        counts[outcome(files)] += 1
        path.write_bytes(whole)
    print(counts)
    assert min(counts["refused"], counts["answered"]) > TRIALS / 20


@pytest.mark.parametrize("kind", TYPES)
def test_a_hole_of_zeros_in_an_ephemeris_never_gives_another_state(kind):
    handle, et, refused = spiceypy.spkopn("a.bsp", "made up", 0), np.linspace(1e3, 4e3, 400), 0
    write_segment(rng(3), handle, kind, (-9, 499), "J2000", (1e3, 4e3), 7e3)
    spiceypy.spkcls(handle)
    whole = Path("a.bsp").read_bytes()
    expected = m2eul.Kernels("a.bsp").spkezr(-9, et, "J2000", "NONE", 499)[0]
    for at in range(3072, min(len(whole) - 1024, 20_000), 512):
        Path("a.bsp").write_bytes(whole[:at] + bytes(512) + whole[at + 512 :])
        kernels = m2eul.Kernels("a.bsp")
        for epoch, state in zip(et, expected, strict=True):
            try:
                assert kernels.spkezr(-9, epoch, "J2000", "NONE", 499)[0].tolist() == state.tolist()
            except m2eul.SpiceError as error:
                assert "a.bsp is cut off or corrupt" in str(error)  # noqa: PT017
                refused += 1
    assert refused
