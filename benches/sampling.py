"""Times `pxform` on made-up SPICE kernels, the command on the same, and `interpolate`."""

import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import cspyce
import numpy as np
import spiceypy
from scipy.spatial.transform import Rotation, Slerp
from spiceypy.cyice import pxform_v

import m2eul
from harness import (
    Floats,
    call,
    faster,
    heading,
    peak_megabytes,
    race,
    run,
    scratch_folder,
    seconds,
    within,
)
from made_up_spice import CLOCK, FRAMES, LEAP_SECONDS, attitude_file, define_body, wobble

N = 10**6
START, DAY = 946_728_000.0, 86_400.0
# A clock on terrestrial time, as most are, with a new rate each day.
PIECES = "\n".join(f"{(START + k * DAY) * 1000:.0f} {START + k * DAY} 1" for k in range(-500, 500))
TEXT = LEAP_SECONDS + FRAMES.format(craft="CRAFT") + CLOCK
TEXT += f"SCLK01_TIME_SYSTEM_9 = 2\nSCLK01_COEFFICIENTS_9 = (\n{PIECES})\n"
FRAME_PAIR = "J2000", "CAMERA"


def write(path: str, runs: Iterable[Floats], kind: int = 3) -> str:
    """An attitude kernel with a segment for each run of seconds from START."""
    with attitude_file(path) as segments:
        for t in runs:
            ticks, q = 1000 * (START + t), wobble(t)
            if kind == 2:
                rates = np.full((len(t) - 1, 3), 0.01)
                segments.type2(-9000, "J2000", ticks[:-1], ticks[1:], q[:-1], rates, 1e-3)
            elif kind == 3:
                segments.type3(-9000, "J2000", ticks, q)
            else:
                segments.type5(-9000, "J2000", ticks, q, ticks[:1], 1e-3)
    return path


def days(count: int, step: float) -> list[Floats]:
    return [np.arange(k * DAY, (k + 1) * DAY + 1, step) for k in range(count)]


def load(*paths: str) -> None:
    Path("text.tk").write_text(f"KPL/FK\n\\begindata{TEXT}")
    for library in (spiceypy, cspyce):
        library.kclear()
        for path in ("text.tk", *paths):
            library.furnsh(path)


def our_angles(et: Floats) -> object:
    r = m2eul.pxform(*FRAME_PAIR, et, on_invalid="nan")
    return m2eul.m2eul(r, 3, 1, 3, on_invalid="nan")


def their_angles(et: Floats) -> object:
    return cspyce.m2eul_vector(cspyce.pxform_vector(*FRAME_PAIR, et), 3, 1, 3)


def to_angles() -> None:
    """The peers get the first twentieth of the epochs, and their time for each is what counts."""
    heading("1e6 epochs of a week to angles, against cspyce")
    et = START + np.linspace(1, 7 * DAY - 1, N)
    shuffled = np.random.default_rng(0).permutation(et)
    for kind, step in ((3, 4), (2, 4), (3, 0.5)):
        load(write(f"week{kind}-{step}.bc", days(7, step), kind))
        calls = {"ours": et, "shuffled": shuffled, "gap": et + 6.3 * DAY}
        ours = race({key: call(our_angles, x) for key, x in calls.items()}, 8)
        theirs = race(
            {0: call(their_angles, et[: N // 20]), 1: call(their_angles, shuffled[: N // 20])}, 2
        )
        label = f"Type {kind}, a record each {step} s"
        faster(label, theirs[0] * 20 / N, ours["ours"] / N, 100)
        faster("The same, shuffled", theirs[1] * 20 / N, ours["shuffled"] / N, 30)
        within(
            "Nine tenths in a gap, against ours when covered", ours["ours"] / N, ours["gap"] / N, 1
        )

    heading("A body frame, against `pxform_v`")
    define_body(399, RA=[0, -0.641], DEC=[90, -0.557], PM=[190.147, 360.9856235])
    terms = {f"NUT_PREC_{key}": np.full(13, 0.1) for key in ("RA", "DEC", "PM")}
    define_body(301, RA=[270, 0.003], DEC=[66.5, 0.013], PM=[38.3, 13.176], **terms)
    define_body(3, NUT_PREC_ANGLES=np.linspace(100, 400_000, 26))
    for frame in ("IAU_EARTH", "IAU_MOON"):
        calls = {
            0: call(pxform_v, "J2000", frame, et[: N // 20]),
            1: call(m2eul.pxform, "J2000", frame, et),
        }
        times = race(calls, 4)
        faster(frame, times[0] * 20 / N, times[1] / N, 15)


def short_calls() -> None:
    heading("One epoch, against SpiceyPy; 100 to 1e5, against `pxform_v`, at the worst count")
    minutes = [np.arange(60.0 * k, 60 * k + 61, 10) for k in range(10_000)]
    sets = {
        "One file": [write("one.bc", days(7, 60))],
        "1e4 segments": [write("many.bc", minutes)],
        "1e4 segments of type 5": [write("five.bc", minutes, 5)],
        "1000 files": [write(f"{k}.bc", minutes[10 * k : 10 * k + 10]) for k in range(1000)],
    }
    for label, paths in sets.items():
        load(*paths)
        for frames in (FRAME_PAIR, ("J2000", "ECLIPJ2000"))[: 1 + (label == "One file")]:
            name = f"{label}, {frames[1]}"
            one = race(
                {f: call(f, *frames, START + 99) for f in (spiceypy.pxform, m2eul.pxform)}, 5
            )
            within(f"{name}, 1", *one.values(), 1, "us")
            pairs = {}
            for count in (100, 768, 2000, 10_000, 10**5):
                # CSPICE finds the epochs of the last segments soonest.
                et = START + np.linspace(599_000, 599_900, count)
                pairs[count] = list(
                    race({f: call(f, *frames, et) for f in (pxform_v, m2eul.pxform)}, 2).values()
                )
            count = max(pairs, key=lambda count: pairs[count][1] / pairs[count][0])
            within(f"{name}, {count}", *pairs[count], 1.25, "ms")


def command() -> None:
    load(write("command.bc", days(7, 4)))
    dates = np.datetime64("2030-01-01T01", "ms") + 250 * np.arange(200_000)
    Path("times").write_text("\n".join(dates.astype(str)))
    ours = [sys.executable, "-m", "m2eul", "text.tk", "command.bc", "--frames", "J2000,CAMERA"]
    ours += ["--pointing", "-o", "out.csv"]
    span = ["--start", "2030-01-01T01:00", "--stop", "2030-01-06T19:53:20", "--step", "0.25"]
    stepped, listed = seconds([*ours, *span], [*ours, "--times", "times"], rounds=3)
    peer = race({0: call(pxform_v, *FRAME_PAIR, START + 3600 + np.arange(10**5) / 4)}, 2)[0]
    heading("The command, against `pxform_v` alone")
    faster("2e6 epochs by `--step`, to CSV", 20 * peer, stepped, 5, "s")
    print(f"\n2e5 epochs by `--times` take {listed:.2f} s.")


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


def interpolation() -> None:
    heading("`interpolate` among 1e4 samples, against SciPy's `Slerp` with `as_matrix`")
    time = np.arange(10_000.0)
    r = m2eul.q2m(wobble(time))
    at, slerp = np.linspace(0, time[-1], N), Slerp(time, Rotation.from_matrix(r))
    cases = {"1e6 times": at, "Shuffled": np.random.default_rng(0).permutation(at)}
    for label, x in cases.items():
        theirs = partial(lambda x: slerp(x).as_matrix(), x)
        times = race({0: theirs, 1: call(m2eul.interpolate, time, r, x)}, 3)
        faster(label, times[0] / N, times[1] / N, 30)
    whole = partial(lambda: Slerp(time[:2], Rotation.from_matrix(r[:2]))(0.5).as_matrix())
    times = race({0: whole, 1: call(m2eul.interpolate, time[:2], r[:2], 0.5)})
    faster("One time, between two samples", *times.values(), 1, "us")


if __name__ == "__main__":
    with scratch_folder():
        run(to_angles, short_calls, command, memory, interpolation)
