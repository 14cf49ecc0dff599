"""Draws a tumble through gimbal lock, factored plainly and continuously."""

import sys

import numpy as np
from matplotlib.figure import Figure

import m2eul


def main(path: str) -> None:
    t = np.linspace(0, 60, 601)
    r = m2eul.eul2m(20 + 15 * np.sin(t / 5), 6 * t - 20, 3 * t + 60, 1, 2, 3, degrees=True)
    figure = Figure(figsize=(10, 3.8), dpi=100, layout="constrained")
    for panel, continuous in zip(figure.subplots(1, 2, sharey=True), (False, True), strict=True):
        angles = m2eul.m2eul(r, 1, 2, 3, degrees=True, continuous=continuous)
        for name, angle in zip(("roll", "pitch", "yaw"), angles, strict=True):
            panel.plot(t, angle, label=name)
        for lock in (110 / 6, 290 / 6):
            panel.axvline(lock, color="0.5", linestyle=":", label="gimbal lock" * (lock < 30))
        panel.set(title=f"continuous={continuous}", xlabel="time (s)", yticks=range(-180, 361, 90))
        panel.grid(alpha=0.3)
    figure.axes[0].set_ylabel("degrees")
    figure.axes[1].legend(loc="lower right", ncols=2)
    figure.savefig(path)


if __name__ == "__main__":
    main(sys.argv[1])
