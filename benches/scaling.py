"""Plots the time per matrix against the size of the stack, for the package and its peers."""

import sys
from functools import partial

import cspyce
from matplotlib.figure import Figure

import m2eul
import peers
from harness import race, rotations

SIZES = [round(10 ** (k / 2)) for k in range(15)]

CALLS = {
    "CSPICE (cspyce)": (lambda r: cspyce.m2eul_vector(r, 3, 1, 3), "C1.-"),
    "SciPy, no validation": (peers.scipy_angles, "C2.-"),
    "Parallel Numba, no validation": (peers.numba_angles, "C4.-"),
    "m2eul, one thread": (lambda r: m2eul.m2eul(r, 3, 1, 3, threads=1), "C0.--"),
    "m2eul": (lambda r: m2eul.m2eul(r, 3, 1, 3), "C0.-"),
}


def main(path: str) -> None:
    r = rotations(SIZES[-1])
    times = {n: race({k: partial(f, r[:n]) for k, (f, _) in CALLS.items()}, 4) for n in SIZES}
    figure = Figure(figsize=(8, 4.5), dpi=100, layout="constrained")
    panel = figure.subplots()
    for name, (_, style) in CALLS.items():
        panel.loglog(SIZES, [1e9 * times[n][name] / n for n in SIZES], style, label=name)
    title = "3-1-3 angles on {threads} threads with {simd}".format_map(m2eul.runtime_info())
    panel.set(title=title, xlabel="matrices in the stack", ylabel="time per matrix (ns)")
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1])
