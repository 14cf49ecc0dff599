"""Draws the angles against time, or else against the row."""

from __future__ import annotations

import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from .._formats.common.carried import column_of
from .._formats.common.table import Batch, Heading, Problem, Table
from .._names import TIME, bare
from .._types import Floats
from .arguments import Arguments
from .envelope import Envelope, Outline
from .time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The values that follow the three angles: two flags, and then the angles again, where they are in
# the lower half of their range, and where they are in the upper.
_LOCKED, _INVALID, _LOWER, _UPPER = 3, 4, 5, 8
_MOST_NAMED = 3
_LIKE_TIME = re.compile(r".*(time|stamp|epoch|utc).*|secs?|seconds|m?jd")


def _listed(names: dict[str, None]) -> str:
    shown = list(names)[:_MOST_NAMED]
    if len(names) > _MOST_NAMED:
        shown.append("and others")
    return "; ".join(shown)


class Plot:
    def __init__(self, arguments: Arguments) -> None:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            raise Problem("--plot needs matplotlib: pip install matplotlib") from None
        self.path = path = arguments.plot or ""
        self._figure = Figure(figsize=(11, 7), dpi=120, layout="constrained")
        self._format = Path(path).suffix[1:].lower()
        if self._format not in (formats := ("png", "svg", "pdf", "jpg", "jpeg", "eps")):
            raise Problem(f"{path}: the name of a plot must end in .{', .'.join(formats)}")
        self._convention = arguments.convention
        self._may_wrap = not (arguments.continuous or arguments.unwrap)
        self._counts, self._rows = np.zeros(2, np.int64), 0
        # Time may yet turn out to go back, so the series is kept both ways.
        self._by_row, self._by_time = Envelope(_UPPER + 3), Envelope(_UPPER + 3)
        self._candidates: list[tuple[int, str]] = []
        self._is_asked_for = False
        self._times = TimeAxis()
        self._heading: Heading | None = None
        # What the source names, in the order in which it does.
        self._frames: dict[str, None] = {}
        self._time_systems: dict[str, None] = {}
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

    def add(self, batch: Batch, angles: Floats) -> None:
        """Take in the next (n, 3) angles."""
        if not len(angles):
            return
        starts_segment, self._heading = batch.heading is not self._heading, batch.heading
        if batch.frames and len(self._frames) <= _MOST_NAMED:
            self._frames["{} to {}".format(*batch.frames)] = None
        if batch.heading and batch.heading.time_system and len(self._time_systems) <= _MOST_NAMED:
            self._time_systems[batch.heading.time_system] = None

        # A continuous middle angle meets lock every half turn.
        half = self._convention.turn / 2
        halves = angles[:, 1] / half - (0 if self._convention.is_proper else 0.5)
        is_locked = abs(halves - np.round(halves)) <= 4e-16 * abs(halves)
        flags = np.array([is_locked, np.isnan(halves)])
        is_lower = self._convention.outer_middle > angles.T
        halved = [np.where(is_in, angles.T, np.nan) for is_in in (is_lower, ~is_lower)]
        values = np.concatenate([angles.T, flags, *halved])
        rows = self._rows + 1 + np.arange(len(angles), dtype=float)
        self._by_row.add(rows, values, starts_segment)
        self._counts += flags.sum(axis=1)

        while self._candidates:
            column, name = self._candidates[0]
            try:
                times = self._times.read(column_of(batch.carried, column, len(angles)))
                self._by_time.add(times, values, starts_segment)
                break
            except ValueError as error:
                self._candidates, self._times = (
                    [] if self._rows else self._candidates[1:],
                    TimeAxis(),
                )
                if not self._candidates and (self._is_asked_for or name != "column1"):
                    self.remarks.append(f"the plot is against the row, since {name} {error}")
        self._rows += len(angles)

    def save(self, file: BinaryIO, name: str | None) -> None:
        """With no `name`, the title has the frames."""
        import matplotlib

        with matplotlib.rc_context(
            {"date.converter": "concise", "axes.formatter.useoffset": False}
        ):
            self._save(file, name)

    def _save(self, file: BinaryIO, name: str | None) -> None:
        figure, convention = self._figure, self._convention
        panels = figure.subplots(3, sharex=True)
        if self._candidates:
            outline = self._by_time.outline()
            x, label = self._times.axis(outline.x, self._candidates[0][1])
        else:
            outline = self._by_row.outline()
            x, label = outline.x, "row"
        if self._time_systems:
            systems = _listed(self._time_systems)
            if label.upper() == systems:
                label = systems
            else:
                label += f" ({systems})" if self._candidates else f" (times are in {systems})"
        for angle, panel in enumerate(panels):
            self._draw(panel, x, outline, angle)
            panel.set_ylabel(f"{convention.names[angle]} ({convention.unit})")
        panels[-1].set_xlabel(label, parse_math=False)
        printable = (
            Path(name).name.encode(errors="replace").decode() if name else _listed(self._frames)
        )
        figure.suptitle(f"{printable}: {convention.title}", parse_math=False)
        if self._frames and name:
            panels[0].set_title(_listed(self._frames), fontsize="medium", parse_math=False)
        if self._counts.any():
            figure.legend(
                *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=self._format)

    def _bands(self, x: Any, outline: Outline, angle: int) -> list[tuple[Any, Floats, Floats]]:
        """The x, the bottom and the top of what to draw, with nothing across a wrap."""
        low, high, half = outline.low[angle], outline.high[angle], self._convention.turn / 2
        if angle == 1 or not self._may_wrap:
            return [(x, low, high)]
        # A run of rows that holds a wrap has two pieces, and each goes in a band of its own.
        lower_top, upper_bottom = outline.high[_LOWER + angle], outline.low[_UPPER + angle]
        wraps = upper_bottom - lower_top > half
        pieces = [(low, np.where(wraps, lower_top, high))]
        if wraps.any():
            pieces.append((np.where(wraps, upper_bottom, low), high))
        bands = []
        for bottom, top in pieces:
            jumps = 1 + np.flatnonzero(abs(np.diff(bottom + top)) / 2 > half)
            bottom, top = (np.insert(y, jumps, np.nan) for y in (bottom, top))
            bands.append((np.insert(x, jumps, x[jumps]), bottom, top))
        return bands

    def _draw(self, panel: Axes, x: Any, outline: Outline, angle: int) -> None:
        low, high, alone = outline.low[angle], outline.high[angle], outline.is_alone
        for at, bottom, top in self._bands(x, outline, angle):
            if np.array_equal(low, high, equal_nan=True):
                panel.plot(at, bottom, ".-", linewidth=1, markersize=2)
            else:
                panel.fill_between(at, bottom, top, color="C0", linewidth=1)
        if alone.any():
            dots = np.r_[x[alone], x[alone]], np.r_[low[alone], high[alone]]
            panel.plot(*dots, "o", color="C0", markersize=3)
        # Marks go in the margins, where many of them hide no data.
        marks = ((_LOCKED, "gimbal lock", "v", "C1", 0.97), (_INVALID, "invalid", "x", "C3", 0.03))
        for (flag, label, marker, color, height), count in zip(marks, self._counts, strict=True):
            if count:
                at = x[outline.high[flag] == 1]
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
