"""Plots how many times as fast as `pxform_v` our `pxform` is, against the length of the call."""

import sys
from pathlib import Path

from matplotlib.figure import Figure

import m2eul
from frames import both
from harness import scratch_folder
from mission import DAY, FRAME_PAIR, days, epochs, load, many_files, write

COUNTS = [round(10 ** (k / 2)) for k in range(13)]


def main(path: Path) -> None:
    sets = {
        "Type 3, one file": [write("three.bc", days(1, 4))],
        "Type 3, 400 files": many_files(),
        "Type 6, one file": [write("six.bc", days(1, 30), 6)],
    }
    figure = Figure(figsize=(8, 4.5), dpi=100, layout="constrained")
    panel = figure.subplots()
    for label, paths in sets.items():
        load(*paths)
        times = [both(FRAME_PAIR, epochs(count, min(count, DAY))) for count in COUNTS]
        panel.loglog(COUNTS, [theirs / ours for theirs, ours in times], ".-", label=label)
    panel.axhline(1, color="black", linewidth=0.8)
    panel.yaxis.set_major_formatter("{x:g}x")
    title = "pxform on one thread with {simd}".format_map(m2eul.runtime_info())
    panel.set(title=title, xlabel="epochs in the call", ylabel="speed against SpiceyPy's pxform_v")
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(path)


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    with scratch_folder():
        main(target)
