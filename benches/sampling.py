"""Times `utc2et`, the command on made-up SPICE kernels, and `interpolate`."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import spiceypy
from scipy.spatial.transform import Rotation, Slerp
from spiceypy.cyice import pxform_v, str2et_v

import m2eul
from harness import call, faster, heading, race, run, scratch_folder, seconds, within
from made_up_spice import wobble
from mission import FRAME_PAIR, START, days, load, write

N = 10**6

PEER = """
import sys, numpy as np, pandas as pd, spiceypy
from spiceypy import cyice
spiceypy.furnsh(["text.tk", "strings.bc"])
table = pd.read_csv(sys.argv[1])
et = cyice.scs2e_v(-9, table.pop("sclk").to_numpy(str))
table["utc"], table["et"] = cyice.et2utc_v(et, "ISOC", 3), et
angles = [spiceypy.m2eul(r, 3, 1, 3) for r in cyice.pxform_v("J2000", "CAMERA", et)]
table[["angle3", "angle2", "angle1"]] = np.array(angles)
table.to_parquet("out.parquet")
"""


def dates() -> None:
    """`str2et_v` gets the first 5000, and its time for each is what counts."""
    load()
    heading("`utc2et`, against `str2et_v` on the same times")
    times = np.datetime64("2030-01-01", "ns") + 250_000_000 * np.arange(N)
    texts = times[: N // 5].astype("M8[ms]").astype(str)
    cases = {
        "1e6 `datetime64`": (times, 300),
        "Shuffled": (np.random.default_rng(0).permutation(times), 300),
        "1000 `datetime64`": (times[:1000], 50),
        "2e5 ISO strings, in an array": (texts, 50),
        "In a list": (texts.tolist(), 50),
        "In a column of pandas": (pd.Series(texts), 50),
    }
    for label, (x, target) in cases.items():
        theirs, ours = race({0: call(str2et_v, texts[:5000]), 1: call(m2eul.utc2et, x)}, 3).values()
        faster(label, theirs / 5000, ours / len(x), target)
    one = race({f: call(f, str(texts[1])) for f in (spiceypy.utc2et, m2eul.utc2et)})
    faster("One string, against `spiceypy.utc2et`", *one.values(), 1)


def command() -> None:
    load(write("command.bc", days(7, 4)))
    dates = np.datetime64("2030-01-01T01", "ms") + 250 * np.arange(2 * N)
    Path("times").write_text("\n".join(dates.astype(str)))
    ours = [sys.executable, "-m", "m2eul", "text.tk", "command.bc", "--frames", "J2000,CAMERA"]
    ours += ["--pointing", "-o", "out.csv"]
    span = ["--start", "2030-01-01T01:00", "--stop", "2030-01-06T19:53:20", "--step", "0.25"]
    stepped, listed = seconds([*ours, *span], [*ours, "--times", "times"], rounds=3)
    peer = race({0: call(pxform_v, *FRAME_PAIR, START + 3600 + np.arange(10**5) / 4)}, 2)[0]
    heading("The command, against `pxform_v` alone")
    faster("2e6 epochs by `--step`, to CSV", 20 * peer, stepped, 5, "s")
    within("2e6 ISO lines by `--times`, against `--step`", stepped, listed, 2, "s")


def clock_strings() -> None:
    """The peer gets a tenth of the rows, and its start-up is counted once."""
    load(write("strings.bc", days(7, 4)))
    readings = [f"1/{START + 3600 + k // 2:.0f}.{500 * (k % 2)}" for k in range(N)]
    table = pd.DataFrame({"id": np.arange(N), "sclk": readings})
    for name, count in (("all", N), ("tenth", N // 10), ("few", 1)):
        table[:count].to_csv(f"{name}.csv", index=False)
    ours = [sys.executable, "-m", "m2eul", "text.tk", "strings.bc", "--frames", "J2000,CAMERA"]
    ours += ["--axes", "313", "--times", "all.csv", "--time-system", "sclk:-9", "-o", "out.parquet"]
    peers = ([sys.executable, "-c", PEER, name] for name in ("tenth.csv", "few.csv"))
    own, tenth, few = seconds(ours, *peers, rounds=2)
    heading("The command, against a script of pandas and cyice")
    faster("1e6 clock strings, to Parquet", few + 10 * (tenth - few), own, 20, "s")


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
        run(dates, command, clock_strings, interpolation)
