"""Times `pxform` on made-up SPICE kernels: by the length of the call, and by the kind of link."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import cspyce
import numpy as np
import spiceypy
from spiceypy.cyice import pxform_s, pxform_v

import m2eul
import made_up_spice as made_up
from harness import Floats, call, faster, heading, peak_megabytes, race, run, scratch_folder, within
from mission import DAY, FRAME_PAIR, PIECES, START, days, epochs, load, many_files, write

N = 10**6


def both(frames: tuple[str, str], et: Floats) -> tuple[float, float]:
    """The seconds an epoch of `pxform_v`, on at most the first 1e5 epochs, and ours on a thread."""
    some = et[:100_000]
    calls = {0: call(pxform_v, *frames, some), 1: call(m2eul.pxform, *frames, et, threads=1)}
    times = race(calls, 3)
    return times[0] / len(some), times[1] / len(et)


def our_angles(et: Floats) -> object:
    r = m2eul.pxform(*FRAME_PAIR, et, on_invalid="nan")
    return m2eul.m2eul(r, 3, 1, 3, on_invalid="nan")


def their_angles(et: Floats) -> object:
    return cspyce.m2eul_vector(cspyce.pxform_vector(*FRAME_PAIR, et), 3, 1, 3)


def to_angles() -> None:
    """The peers get the first twentieth of the epochs, and their time for each is what counts."""
    heading("Epochs of a week to angles, against cspyce")
    et = epochs(N, 7 * DAY)
    shuffled = np.random.default_rng(0).permutation(et)
    for kind, step in ((3, 4), (2, 4), (3, 0.5)):
        load(write(f"week{kind}-{step}.bc", days(7, step), kind))
        calls = {"ours": et, "shuffled": shuffled, "gap": et + 6.3 * DAY}
        ours = race({key: call(our_angles, x) for key, x in calls.items()}, 8)
        theirs = race(
            {0: call(their_angles, et[: N // 20]), 1: call(their_angles, shuffled[: N // 20])}, 2
        )
        label = f"1e6, type {kind}, a record each {step} s"
        faster(label, theirs[0] * 20 / N, ours["ours"] / N, 100)
        faster("The same, shuffled", theirs[1] * 20 / N, ours["shuffled"] / N, 30)
        within(
            "Nine tenths in a gap, against ours when covered", ours["ours"] / N, ours["gap"] / N, 1
        )
        few = race({f: call(f, et[:1000]) for f in (their_angles, our_angles)}, 5)
        faster("The first 1000", *(x / 1000 for x in few.values()), 50)


def call_lengths() -> None:
    heading("An epoch a second, on one thread, against `pxform_v`")
    load(write("day.bc", days(1, 4)))
    one = race({f: call(f, *FRAME_PAIR, START + 99) for f in (pxform_s, m2eul.pxform)}, 5)
    faster("One epoch, against `pxform_s`", *one.values(), 0.8)
    one = race({f: call(f, "J2000", "B1950", 0.0) for f in (spiceypy.pxform, m2eul.pxform)}, 5)
    faster("One epoch of an inertial frame, against `spiceypy.pxform`", *one.values(), 1)
    for count, target in ((100, 10), (1000, 50), (10_000, 80)):
        faster(f"{count} epochs", *both(FRAME_PAIR, epochs(count, count)), target)

    def catching(pxform: Callable[..., object]) -> None:
        with suppress(spiceypy.SpiceyError):
            pxform(*FRAME_PAIR, START + 2 * DAY)

    gaps = race({f: call(catching, f) for f in (spiceypy.pxform, m2eul.pxform)}, 5)
    faster("A gap that is caught, against `spiceypy.pxform`", *gaps.values(), 1)


def loadings() -> None:
    heading("Epochs across a day, on one thread, against `pxform_v`")
    load(*many_files())
    for count, target in ((1000, 20), (10_000, 50)):
        faster(f"400 files, {count} epochs", *both(FRAME_PAIR, epochs(count)), target)
        faster("The same, a second apart", *both(FRAME_PAIR, epochs(count, count)), target)
    load(*[write("again.bc", days(1, 4))] * 300)
    faster("One file loaded 300 times, 1e5 epochs", *both(FRAME_PAIR, epochs(10**5)), 50)
    load("again.bc")
    reader, folder = spiceypy.dafopr("0.bc"), Path.cwd()
    os.chdir("..")
    faster("After `chdir`, with another file open", *both(FRAME_PAIR, epochs(10**5)), 50)
    os.chdir(folder)
    spiceypy.dafcls(reader)


def first_calls() -> None:
    def first(pxform: Callable[..., object], paths: list[str], et: Floats) -> float:
        load(*paths)
        start = time.perf_counter()
        pxform(*FRAME_PAIR, et)
        return time.perf_counter() - start

    heading("The first call after loading, against `pxform_v` plus 1 ms")
    minutes = [np.linspace(8.64 * k, 8.64 * (k + 1), 3) for k in range(10_000)]
    sets = {
        "One file": [write("one.bc", days(1, 4))],
        "1e4 segments": [write("many.bc", minutes)],
        "400 files": many_files(),
    }
    for label, paths in sets.items():
        for count in (1, 100, 1000):
            et = START + DAY - 1 - np.arange(count)[::-1]
            rounds = [[first(f, paths, et) for f in (pxform_v, m2eul.pxform)] for _ in range(5)]
            theirs, ours = np.min(rounds, axis=0)
            within(f"{label}, {count} epochs", theirs + 1e-3, ours, 1, "ms")


def links() -> None:
    heading("1e5 epochs of a day, on one thread, against `pxform_v`")
    et = epochs(10**5)

    def row(label: str, frame: str, target: float) -> None:
        faster(label, *both(("J2000", frame), et), target)

    for kind in (5, 6):
        for subtype in range(4):
            load(write(f"{kind}-{subtype}.bc", days(1, 30), kind, subtype))
            row(f"Type {kind}, subtype {subtype}", "CAMERA", 20)
    for kind in (2, 3):
        load(write(f"type{kind}.bc", days(1, 4), kind))
        row(f"Type {kind}", "CAMERA", 50)

    pieces = np.array(PIECES)
    pieces[100, 1] -= 2 * DAY
    pieces[200, 2] = -1
    made_up.define_clock(-9, pieces, time_system=2)
    row("Type 3, on a clock that steps back", "CAMERA", 50)

    load("type3.bc")
    spans = {"START": [START - DAY, START + DAY / 8], "STOP": [START + 2 * DAY] * 2}
    made_up.define_frame("SWITCH", -9200, 6, ALIGNED_WITH=["ECLIPJ2000", "CAMERA"], **spans)
    row("A switch frame", "SWITCH", 50)
    made_up.define_euler("EULER", -9300, "J2000", [[10, 1e-8], [20, 2e-8], [30, 3e-8]])
    row("An Euler frame", "EULER", 50)
    made_up.define_dynamic(
        "FROZEN",
        -9400,
        "J2000",
        "TRUE_EQUATOR_AND_EQUINOX_OF_DATE",
        PREC_MODEL="EARTH_IAU_1976",
        NUT_MODEL="EARTH_IAU_1980",
        FREEZE_EPOCH=0.0,
        CENTER=399,
    )
    row("A frozen frame", "FROZEN", 50)

    made_up.define_body(399, RA=[0, -0.641], DEC=[90, -0.557], PM=[190.147, 360.9856235])
    terms = {f"NUT_PREC_{key}": np.full(13, 0.1) for key in ("RA", "DEC", "PM")}
    made_up.define_body(301, RA=[270, 0.003], DEC=[66.5, 0.013], PM=[38.3, 13.176], **terms)
    made_up.define_body(3, NUT_PREC_ANGLES=np.linspace(100, 400_000, 26))
    row("IAU_EARTH, from text constants", "IAU_EARTH", 15)
    row("IAU_MOON, from text constants", "IAU_MOON", 15)
    series = np.random.default_rng(0).normal(size=(10, 3, 21)) / 4.0 ** np.arange(21)
    spiceypy.furnsh(made_up.body_file("earth.bpc", (3000, "ECLIPJ2000", START - DAY, DAY, series)))
    row("ITRF93, from a binary PCK", "ITRF93", 15)


def memory() -> None:
    if sys.platform != "linux":
        return
    load(write("large.bc", days(9, 0.1)))
    program = f"""
import time, numpy, spiceypy.cyice, m2eul
spiceypy.furnsh(["text.tk", "large.bc"])
et, out = {START + 4 * DAY} + numpy.linspace(0, 3600, {N}), numpy.ones(({N}, 3, 3))
{{}}
time.sleep(0.1)
"""
    calls = ("", "m2eul.pxform('J2000', 'CAMERA', et, out=out)")
    base, peak = (peak_megabytes([sys.executable, "-c", program.format(x)]) for x in calls)
    size = Path("large.bc").stat().st_size / 1e6
    print(f"\nAn hour of a {size:.0f} MB kernel takes {peak - base:.0f} MB beyond the result.")


if __name__ == "__main__":
    with scratch_folder():
        run(to_angles, call_lengths, loadings, first_calls, links, memory)
