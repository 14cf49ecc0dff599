"""Draws the angles along the series, in memory that does not grow with it."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from .conventions import Convention
from .report import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .._types import Floats

# More than the picture has pixels across, even when only half are in use.
_BINS = 4096
_LOCKED, _INVALID = 3, 4


class Plot:
    """Keeps the least and greatest value of each angle and flag in bins of 2^k rows."""

    def __init__(self, path: str, convention: Convention) -> None:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            raise Problem("--plot needs matplotlib: pip install matplotlib") from None
        self.path = path
        self._figure = Figure(figsize=(11, 7), dpi=120, layout="constrained")
        self._format = Path(path).suffix[1:].lower()
        if self._format not in (formats := ("png", "svg", "pdf", "jpg", "jpeg", "eps")):
            raise Problem(f"{path}: the name of a plot must end in .{', .'.join(formats)}")
        self._convention = convention
        self._low, self._high = np.full((2, 5, _BINS), np.nan)
        self._counts = np.zeros(2, np.int64)
        self._rows, self._width = 0, 1

    def add(self, angles: Floats) -> None:
        """Take in the next (n, 3) angles."""
        if not len(angles):
            return
        while self._rows + len(angles) > _BINS * self._width:
            self._width *= 2
            for bounds, pick in ((self._low, np.fmin), (self._high, np.fmax)):
                bounds[:, : _BINS // 2] = pick(bounds[:, 0::2], bounds[:, 1::2])
                bounds[:, _BINS // 2 :] = np.nan

        quarter = self._convention.turn / 4
        from_centre = angles[:, 1] - (quarter if self._convention.is_proper else 0)
        flags = np.array([abs(from_centre) == quarter, np.isnan(from_centre)])
        values = np.concatenate([angles.T, flags])
        first, into = divmod(self._rows, self._width)
        starts = np.maximum(np.arange(-into, len(angles), self._width), 0)
        for bounds, pick in ((self._low, np.fmin), (self._high, np.fmax)):
            bins = bounds[:, first : first + len(starts)]
            pick(bins, pick.reduceat(values, starts, axis=1), out=bins)
        self._counts += flags.sum(axis=1)
        self._rows += len(angles)

    def save(self, file: BinaryIO, name: str) -> None:
        figure, convention = self._figure, self._convention
        panels = figure.subplots(3, sharex=True)
        for angle, panel in enumerate(panels):
            self._draw(panel, angle)
            panel.set_ylabel(f"{convention.names[angle]} ({convention.unit})")
        panels[-1].set_xlabel("row")
        printable = Path(name).name.encode(errors="replace").decode()
        figure.suptitle(f"{printable}: {convention.title}", parse_math=False)
        if self._counts.any():
            figure.legend(
                *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=self._format)

    def _draw(self, panel: Axes, angle: int) -> None:
        rows = np.arange(_BINS) * self._width + (self._width + 1) / 2
        low, high = self._low[angle], self._high[angle]
        if self._width == 1:
            panel.plot(rows, low, ".-", linewidth=1, markersize=2)
        else:
            panel.fill_between(rows, low, high, color="C0", linewidth=1)
        # Marks go in the margins, where many of them hide no data.
        marks = ((_LOCKED, "gimbal lock", "v", "C1", 0.97), (_INVALID, "invalid", "x", "C3", 0.03))
        for (flag, label, marker, color, height), count in zip(marks, self._counts, strict=True):
            if count:
                at = rows[self._high[flag] == 1]
                panel.plot(
                    at,
                    np.full(len(at), height),
                    marker,
                    color=color,
                    markersize=5,
                    transform=panel.get_xaxis_transform(),
                    label=f"{label}: {count:,} of {self._rows:,} rows",
                )
        panel.set_xlim(-0.01 * self._rows, 1.01 * self._rows + 1)
        panel.margins(y=0.12)
        panel.grid(alpha=0.3)
