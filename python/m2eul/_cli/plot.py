"""Draws the angles against time, or else against the row."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from .._formats.table import Problem, Table, column_of
from .._names import TIME, bare
from .._types import Floats
from .conventions import Convention
from .envelope import Envelope
from .times import Clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOCKED, _INVALID = 3, 4
_LIKE_TIME = re.compile(r".*(time|stamp|epoch|utc).*|secs?|seconds|m?jd")


class Plot:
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
        self._counts, self._rows = np.zeros(2, np.int64), 0
        # Time may yet turn out to go back, so the series is kept both ways.
        self._by_row, self._by_time = Envelope(), Envelope()
        self._candidates: list[tuple[int, str]] = []
        self._is_asked_for = False
        self._clock = Clock()
        self.remarks: list[str] = []

    def choose_axis(self, table: Table, asked: str | None) -> None:
        """Find the carried columns that may be the time, or the one that was asked for."""
        named = list(enumerate(table.names))
        places = table.places or range(len(named))
        if asked is None:
            found = [x for x in named if TIME.fullmatch(bare(x[1]))]
            found += [x for x in named if _LIKE_TIME.fullmatch(bare(x[1]))]
            found += [x for x in named[:1] if x[1] == "column1"]
        else:
            found = [x for x in named if asked.casefold() in (x[1].casefold(), bare(x[1]))]
            found += [x for x, place in zip(named, places, strict=True) if asked == str(place + 1)]
            if not found and asked != "row":
                raise Problem(f"--time {asked} is none of: {', '.join([*table.names, 'row'])}")
        self._candidates, self._is_asked_for = found, asked is not None

    def add(self, carried: list[Any], angles: Floats) -> None:
        """Take in the next (n, 3) angles."""
        if not len(angles):
            return
        # A continuous middle angle meets lock every half turn.
        half = self._convention.turn / 2
        halves = angles[:, 1] / half - (0 if self._convention.is_proper else 0.5)
        is_locked = abs(halves - np.round(halves)) <= 4e-16 * abs(halves)
        flags = np.array([is_locked, np.isnan(halves)])
        values = np.concatenate([angles.T, flags])
        self._by_row.add(self._rows + 1 + np.arange(len(angles), dtype=float), values)
        self._counts += flags.sum(axis=1)

        while self._candidates:
            column, name = self._candidates[0]
            try:
                self._by_time.add(self._clock.read(column_of(carried, column, len(angles))), values)
                break
            except ValueError as error:
                self._candidates, self._clock = [] if self._rows else self._candidates[1:], Clock()
                if not self._candidates and (self._is_asked_for or name != "column1"):
                    self.remarks.append(f"the plot is against the row, since {name} {error}")
        self._rows += len(angles)

    def save(self, file: BinaryIO, name: str) -> None:
        import matplotlib

        with matplotlib.rc_context({"date.converter": "concise"}):
            self._save(file, name)

    def _save(self, file: BinaryIO, name: str) -> None:
        figure, convention = self._figure, self._convention
        panels = figure.subplots(3, sharex=True)
        x, low, high = (self._by_time if self._candidates else self._by_row).outline()
        x, label = self._clock.axis(x, self._candidates[0][1]) if self._candidates else (x, "row")
        for angle, panel in enumerate(panels):
            self._draw(panel, x, low[angle], high[angle], high)
            panel.set_ylabel(f"{convention.names[angle]} ({convention.unit})")
        panels[-1].set_xlabel(label, parse_math=False)
        printable = Path(name).name.encode(errors="replace").decode()
        figure.suptitle(f"{printable}: {convention.title}", parse_math=False)
        if self._counts.any():
            figure.legend(
                *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=self._format)

    def _draw(self, panel: Axes, x: Any, low: Floats, high: Floats, flags: Floats) -> None:
        if np.array_equal(low, high, equal_nan=True):
            panel.plot(x, low, ".-", linewidth=1, markersize=2)
        else:
            panel.fill_between(x, low, high, color="C0", linewidth=1)
        # Marks go in the margins, where many of them hide no data.
        marks = ((_LOCKED, "gimbal lock", "v", "C1", 0.97), (_INVALID, "invalid", "x", "C3", 0.03))
        for (flag, label, marker, color, height), count in zip(marks, self._counts, strict=True):
            if count:
                at = x[flags[flag] == 1]
                panel.plot(
                    at,
                    np.full(len(at), height),
                    marker,
                    color=color,
                    markersize=5,
                    transform=panel.get_xaxis_transform(),
                    label=f"{label}: {count:,} of {self._rows:,} rows",
                )
        panel.margins(x=0.01, y=0.12)
        panel.grid(alpha=0.3)
