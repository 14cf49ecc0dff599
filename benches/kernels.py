"""Times `Kernels` on made-up SPICE kernels: frames, times, ephemerides, rates and whole jobs."""

import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cspyce
import numpy as np
import spiceypy
from spiceypy import cyice

import m2eul
from harness import Floats, call, faster, heading, race, run, scratch_folder
from made_up_orbits import smooth_file
from mission import DAY, FRAME_PAIR, START, days, epochs, load, many_files, write

N = 10**6
# The most rows that a peer is given. Its time for each is what counts.
PEERS_ROWS = 5000

ORBIT_FRAME = """
\\begindata
FRAME_ORBIT = 1400
FRAME_1400_NAME = 'ORBIT'
FRAME_1400_CLASS = 5
FRAME_1400_CLASS_ID = 1400
FRAME_1400_CENTER = 499
FRAME_1400_RELATIVE = 'J2000'
FRAME_1400_DEF_STYLE = 'PARAMETERIZED'
FRAME_1400_FAMILY = 'TWO-VECTOR'
FRAME_1400_PRI_AXIS = 'Z'
FRAME_1400_PRI_VECTOR_DEF = 'OBSERVER_TARGET_POSITION'
FRAME_1400_SEC_AXIS = 'X'
FRAME_1400_SEC_VECTOR_DEF = 'OBSERVER_TARGET_VELOCITY'
FRAME_1400_SEC_FRAME = 'J2000'
""" + "".join(
    f"FRAME_1400_{vector}_{key}\n"
    for vector in ("PRI", "SEC")
    for key in ("OBSERVER = -9", "TARGET = 499", "ABCORR = 'NONE'")
)

Job = Callable[[Any], object]


def loaded(*paths: str) -> m2eul.Kernels:
    load(*paths)
    return m2eul.Kernels("text.tk", *paths)


def row(label: str, peers: list[Job], ours: Job, x: Any, target: float) -> None:
    """Against the quickest of the `peers`, for an array or for one value."""
    some = x[:PEERS_ROWS].copy() if np.ndim(x) else x
    *theirs, own = race(
        dict(enumerate([*(call(f, some) for f in peers), call(ours, x)])), 3
    ).values()
    faster(label, min(theirs) / np.size(some), own / np.size(x), target)


def rows(
    label: str, one: list[Job], many: list[Job], ours: Job, x: Any, targets: list[float]
) -> None:
    """At one row, a thousand, and all."""
    row(f"{label}, 1", one, ours, x[0].item(), targets[0])
    row(f"{label}, 1000", many, ours, x[:1000], targets[1])
    row(f"{label}, {len(x):.0e}", many, ours, x, targets[2])


def frames() -> None:
    heading("`Kernels.pxform` through attitude of type 3")
    one = [lambda t: cyice.pxform_s(*FRAME_PAIR, t), lambda t: cspyce.pxform(*FRAME_PAIR, t)]
    many = [
        lambda t: cyice.pxform_v(*FRAME_PAIR, t),
        lambda t: cspyce.pxform_vector(*FRAME_PAIR, t),
    ]

    def alone(et: Any) -> object:
        return kernels.pxform("J2000", "CAMERA", et, threads=1)

    for label, paths in (("1 file", [write("week.bc", days(7, 4))]), ("400 files", many_files())):
        kernels = loaded(*paths)
        row(f"{label}, 1 epoch", one, lambda t: kernels.pxform("J2000", "CAMERA", t), START + 99, 3)  # noqa: B023
        for count, target in ((100, 40), (1000, 70)):
            row(
                f"{label}, {count} a second apart, on a thread",
                many,
                alone,
                epochs(count, count),
                target,
            )
        row(f"{label}, 1000 over a day, on a thread", many, alone, epochs(1000), 70)

    kernels, et = loaded("week.bc"), epochs(N, 7 * DAY)
    theirs = [lambda t: cspyce.m2eul_vector(cspyce.pxform_vector(*FRAME_PAIR, t), 3, 1, 3)]
    for label, x, target in (
        ("in order", et, 180),
        ("shuffled", np.random.default_rng(0).permutation(et), 90),
    ):
        row(
            f"1e6 to angles, {label}",
            theirs,
            lambda t: m2eul.m2eul(kernels.pxform(*FRAME_PAIR, t), 3, 1, 3),
            x,
            target,
        )

    line = ["cargo", "run", "-q", "--release", "--features", "spice", "--example", "camera", "--"]
    line += ["CAMERA", "2030-01-01T00:01", *map(str, kernels.files)]
    outputs = [
        subprocess.check_output(line, cwd=Path(__file__).parent, text=True) for _ in range(5)
    ]
    ours = min(float(re.findall(r"took (\S+) ms", output)[0]) for output in outputs)
    peer = race({0: call(theirs[0], epochs(N)[:PEERS_ROWS])}, 3)[0]
    faster("The Rust example, against cspyce's loops in C", peer / PEERS_ROWS, ours / 1e3 / N, 150)


def many_segments() -> None:
    heading("Among 200,000 segments, on a thread")
    kernels = loaded(write("many.bc", (0.432 * np.array([k, k + 1]) for k in range(200_000))))
    # CSPICE takes most of a minute for each pass, so it is given the last few.
    et, start = epochs(1000), time.perf_counter()
    cyice.pxform_v(*FRAME_PAIR, et[-10:])
    theirs = (time.perf_counter() - start) / 10
    ours = race({0: call(kernels.pxform, *FRAME_PAIR, et, threads=1)}, 3)[0] / 1000
    faster("1000 epochs over a day", theirs, ours, 50)


def loading() -> None:
    heading("Loading, against `furnsh`")
    for label, paths in (("1 file", [write("day.bc", days(1, 4))]), ("400 files", many_files())):
        times = []
        for _ in range(5):
            load()
            spiceypy.kclear()
            marks = [time.perf_counter()]
            for step in (
                lambda: spiceypy.furnsh(["text.tk", *paths]),  # noqa: B023
                lambda: cyice.pxform_s(*FRAME_PAIR, START + 99),
            ):
                step()
                marks.append(time.perf_counter())
            kernels = m2eul.Kernels("text.tk", *paths)
            marks.append(time.perf_counter())
            kernels.pxform(*FRAME_PAIR, START + 99)
            times.append(np.diff([*marks, time.perf_counter()]))
        best = np.min(times, axis=0)
        faster(label, best[0], best[2], 2, "us")
        faster("Then the first answer", best[1], best[3], 1, "us")


def times() -> None:
    heading("Times, against the quickest of SpiceyPy, cyice and cspyce")
    kernels, et = loaded(write("dated.bc", days(7, 4))), epochs(N, 6 * DAY) + 99
    ticks = np.round(1000 * et)
    readings = np.array([f"1/{tick // 1000:.0f}.{tick % 1000:03.0f}" for tick in ticks])
    dates = kernels.et2utc(et, "ISOC", 3)
    for name, before, x, after, targets in (
        ("sct2e", (-9,), ticks, (), [2, 30, 50]),
        ("scs2e", (-9,), readings, (), [2, 20, 30]),
        ("unitim", (), et, ("TAI", "ET"), [1, 10, 20]),
        ("utc2et", (), dates, (), [2, 20, 30]),
        ("et2utc", (), et, ("ISOC", 3), [2, 20, 30]),
        ("et2datetime", (), et, (), [2, 20, 30]),
    ):

        def jobs(*places: tuple[object, str]) -> list[Job]:
            found = (getattr(place, name + end, None) for place, end in places)  # noqa: B023
            return [lambda x, f=f: f(*before, x, *after) for f in found if f]  # noqa: B023

        one = jobs((spiceypy, ""), (cyice, "_s"), (cspyce, ""))
        many = jobs((cyice, "_v"), (cspyce, "_vector")) or jobs((spiceypy, ""))
        rows(f"`{name}`", one, many, *jobs((kernels, "")), x, targets)

    def theirs(ticks: Floats) -> object:
        et = cyice.sct2e_v(-9, ticks)
        return cspyce.m2eul_vector(cspyce.pxform_vector(*FRAME_PAIR, et), 3, 1, 3), cyice.et2utc_v(
            et, "ISOC", 3
        )

    def ours(ticks: Floats) -> object:
        et = kernels.sct2e(-9, ticks)
        return m2eul.m2eul(kernels.pxform(*FRAME_PAIR, et), 3, 1, 3), kernels.et2utc(et, "ISOC", 3)

    for count, target in ((1000, 40), (N, 100)):
        row(f"Ticks to dated angles, {count}", [theirs], ours, ticks[:count], target)


def states() -> None:
    heading("Ephemerides and rates, against cyice")
    Path("orbit.tf").write_text(ORBIT_FRAME)
    random, span = np.random.default_rng(0), (START - DAY, START + 2 * DAY)
    planets = smooth_file("planets.bsp", random, span, (4, 0, 2e8), (499, 4, 1e5), (399, 0, 1.5e8))
    craft = [
        smooth_file(f"{k}.bsp", random, (START + 3600 * k, START + 3600 * (k + 1)), (-9, 499, 4e3))
        for k in range(-1, 25)
    ]
    kernels, et = loaded(write("turn.bc", days(1, 4)), "orbit.tf", planets, *craft), epochs(N)
    for name, before, after, targets in (
        ("pxform", ("J2000", "ORBIT"), (), [2, 25, 100]),
        ("sxform", ("J2000", "ORBIT"), (), [2, 25, 50]),
        ("sxform", FRAME_PAIR, (), [2, 30, 60]),
        ("spkezr", ("-9",), ("J2000", "NONE", "MARS"), [1, 15, 30]),
        ("spkezr", ("-9",), ("J2000", "LT+S", "EARTH"), [1, 15, 30]),
    ):
        functions = getattr(cyice, f"{name}_s"), getattr(cyice, f"{name}_v"), getattr(kernels, name)
        one, many, ours = (lambda x, f=f: f(*before, x, *after) for f in functions)  # noqa: B023
        rows(f"`{name}` {' '.join(before + after)}", [one], [many], ours, et, targets)

    words, apart = ("J2000", "NONE", "MARS"), epochs(1000)
    peer, mine = (lambda x, f=f: f("-9", x, *words) for f in (cyice.spkezr_v, kernels.spkezr))
    row("`spkezr` NONE, 1000 over a day, each in a window of its own", [peer], mine, apart, 5)

    def theirs(et: Floats) -> object:
        states, r = (
            cyice.spkezr_v("-9", et, "J2000", "NONE", "MARS")[0],
            cspyce.pxform_vector(*FRAME_PAIR, et),
        )
        vertical = cspyce.twovec_vector(-states[:, :3], 3, states[:, 3:], 1)
        return cspyce.m2eul_vector(cspyce.mxmt_vector(r, vertical), 1, 2, 3)

    def own(et: Floats) -> object:
        states, r = (
            kernels.spkezr(-9, et, "J2000", "NONE", "MARS")[0],
            kernels.pxform(*FRAME_PAIR, et),
        )
        vertical = m2eul.twovec(-states[:, :3], 3, states[:, 3:], 1)
        return m2eul.m2eul(m2eul.mxmt(r, vertical), 1, 2, 3)

    for count, target in ((1000, 25), (10**5, 60)):
        row(f"Angles against the local vertical, {count}", [theirs], own, et[:count], target)


if __name__ == "__main__":
    with scratch_folder():
        run(frames, many_segments, loading, times, states)
