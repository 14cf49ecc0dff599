"""Plots round-trip error against distance from gimbal lock, and prints docs/accuracy.md's table."""

import math
import sys
import warnings
from collections.abc import Callable, Iterable

import cspyce
import mpmath
import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.transform import Rotation

import m2eul
from harness import Floats

DISTANCES = np.logspace(-17, 0, 69)
EACH = 1000
RNG = np.random.default_rng(0)

# Each peer rebuilds the matrix with its own inverse. SciPy may orthogonalise its input first.
ROUND_TRIPS: dict[str, Callable[[Floats], Floats]] = {
    "CSPICE": lambda r: cspyce.eul2m_vector(*cspyce.m2eul_vector(r, 3, 1, 3), 3, 1, 3),
    "SciPy": lambda r: Rotation.from_euler(
        "ZXZ", Rotation.from_matrix(r).as_euler("ZXZ")
    ).as_matrix(),
    "m2eul": lambda r: m2eul.eul2m(*m2eul.m2eul(r, 3, 1, 3), 3, 1, 3),
}


def inputs() -> dict[str, Floats]:
    """Rotations at each distance from both poles of 3-1-3, as they may reach a user."""
    outer = RNG.uniform(-np.pi, np.pi, (2, len(DISTANCES), EACH))
    middle = np.tile(np.column_stack([DISTANCES, np.pi - DISTANCES]), EACH // 2)
    exact = m2eul.eul2m(outer[0], middle, outer[1], 3, 1, 3)
    frame = m2eul.q2m(RNG.normal(size=(EACH, 4)))
    return {
        "Exact to round-off": exact,
        "After two matrix products": exact @ frame @ frame.swapaxes(1, 2),
        "Rounded to 7 decimals": exact.round(7),
    }


def round_trips(path: str) -> None:
    figure = Figure(figsize=(11, 4), dpi=100, layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    print("| input |", " | ".join(ROUND_TRIPS), "|\n| --- | --: | --: | --: |")
    for panel, (title, r) in zip(panels, inputs().items(), strict=True):
        worst = []
        for (name, rebuild), color in zip(ROUND_TRIPS.items(), ("C1", "C2", "C0"), strict=True):
            errors = [abs(rebuild(stack) - stack).max() for stack in r]
            panel.loglog(DISTANCES, errors, color, label=name)
            worst.append(f"{np.max(errors):.1e}")
        print(f"| {title} |", " | ".join(worst), "|")
        panel.set(title=title, xlabel="distance from lock (rad)", xticks=np.logspace(-16, 0, 5))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("worst error in a rebuilt entry")
    panels[0].legend()
    figure.savefig(path)


def elementary_functions() -> None:
    def report(name: str, actual: Floats, exact: Iterable[mpmath.mpf]) -> None:
        pairs = zip(actual.tolist(), exact, strict=True)
        print(f"{name}: {np.max([float(abs(a - e) / math.ulp(e)) for a, e in pairs]):.2f} ulps")

    mpmath.mp.prec = 120
    r = m2eul.q2m(RNG.normal(size=(10**6, 4)))
    report("atan2", m2eul.m2eul(r, 3, 1, 3)[0], map(mpmath.atan2, r[:, 0, 2], r[:, 1, 2]))
    angles = RNG.uniform(-1, 1, 10**6) * np.logspace(0, 8, 10**6)
    r = m2eul.rotate(angles, 3)
    report("sin", r[:, 0, 1], map(mpmath.sin, angles))
    report("cos", r[:, 0, 0], map(mpmath.cos, angles))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Gimbal lock")
    round_trips(sys.argv[1])
    elementary_functions()
