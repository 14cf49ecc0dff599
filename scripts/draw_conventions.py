"""Draws the three turns of a 3-1-3 sequence, with the matrices of the package itself."""

import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import m2eul

# (angle in degrees, axis), in the order in which they are applied.
TURNS = [(35, 3), (30, 1), (40, 3)]

# From space to the page, seen from above the first octant.
VIEW = m2eul.eul2m(0, 68, 110, 3, 1, 3, degrees=True)[:2].T


def draw_frame(panel: Axes, frame: NDArray[np.float64], color: str, named: bool) -> None:
    for tip, name in zip(frame @ VIEW, "xyz", strict=True):
        arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
        panel.annotate("", tip, (0, 0), arrowprops=arrow)
        if named:
            at = tip * (1 + 0.1 / np.linalg.norm(tip))
            panel.text(*at, name, color=color, size=13, ha="center", va="center")


def main(path: str) -> None:
    figure = Figure(figsize=(11, 4.4), dpi=100, layout="constrained")
    frame, product = np.eye(3), ""
    circle = np.linspace(0, 360, 121)
    for step, (panel, (angle, axis)) in enumerate(
        zip(figure.subplots(1, 3), TURNS, strict=True), 1
    ):
        moving = [axis % 3, (axis + 1) % 3]
        rim = (m2eul.rotate(circle, axis, degrees=True) @ frame)[:, moving[0]] @ VIEW
        panel.fill(*rim.T, color="0.95")
        sweep = m2eul.rotate(circle * angle / 360, axis, degrees=True) @ frame
        for row in moving:
            panel.fill(*np.vstack([(0, 0), 0.7 * sweep[:, row] @ VIEW]).T, color="C1", alpha=0.5)
        draw_frame(panel, frame, "0.6", named=False)
        frame, product = sweep[-1], f"[angle{step}]$_{axis}$ {product}"
        draw_frame(panel, frame, "C0", named=True)
        about = f"{'the new ' * (step > 1)}{'xyz'[axis - 1]}"
        panel.set_title(f"angle{step} = {angle}° about {about}\nr = {product}")
        panel.set(xlim=(-1.2, 1.2), ylim=(-1.0, 1.1), aspect="equal")
        panel.set_axis_off()
    figure.supxlabel("Grey: the frame before the turn. Blue: after it, the rows of r.", size=11)
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1])
