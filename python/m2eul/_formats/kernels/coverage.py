"""Finds the rotations at epochs of which some may lie in gaps, without asking SPICE for each.

One epoch in a gap fails a whole vector call, and an error costs as much as fifty epochs. But
whether two frames connect only depends on which of the kernels' windows an epoch is in. So epochs
are sorted by that, and each sort is tried once.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..._types import Array, Floats
from ..table import Problem
from .epochs import utc
from .toolkit import plainly, spiceypy

_GAPS = ("NOFRAMECONNECT", "FRAMEDATANOTFOUND", "SPKINSUFFDATA")
# Nearer to the end of a window than this, in seconds, rounding to clock ticks may decide.
_MARGIN = 1e-3
_MOST_ENDS, _WINDOWS_SHOWN = 2_000_000, 6


class Sampler:
    def __init__(self, from_frame: str, to_frame: str) -> None:
        self._frames = from_frame, to_frame
        # Whether the frames connect in each set of windows that has been tried.
        self._connects: dict[bytes, bool] = {}
        self._complaint = ""

    def rotations(self, et: Floats) -> Floats:
        """The matrices from one frame to the other, with NaN in gaps."""
        if (r := self._try(et)) is not None:
            return r
        if not len(self._covered):
            raise Problem(self._why_never())
        r = np.full((len(et), 3, 3), np.nan)
        inside, is_near = self._is_covered(et), np.zeros(len(et), bool)
        for ends in self._windows:
            is_near |= np.searchsorted(ends, et - _MARGIN) != np.searchsorted(ends, et + _MARGIN)
        for rows in (np.flatnonzero(inside & ~is_near), *np.flatnonzero(is_near)[:, None]):
            self._fill(r, et, rows)
        return r

    def _fill(self, r: Floats, et: Floats, rows: Array) -> None:
        """A window may yet have holes, so a run that fails is halved."""
        if len(rows) and (found := self._try(et[rows])) is not None:
            r[rows] = found
        elif len(rows) > 1:
            for half in np.array_split(rows, 2):
                self._fill(r, et, half)

    def _try(self, et: Floats) -> Floats | None:
        with plainly():
            try:
                return np.asarray(spiceypy().cyice.pxform_v(*self._frames, et))
            except spiceypy().utils.exceptions.SpiceyError as error:
                if not any(gap in error.short for gap in _GAPS):
                    raise
                self._complaint = " ".join(error.long.split())
        return None

    @cached_property
    def _windows(self) -> list[Floats]:
        """For each object in the binary kernels, the starts and ends of its windows in turn."""
        spice, found = spiceypy(), []
        window = spice.cell_double(_MOST_ENDS)
        kinds: tuple[tuple[str, Any, Any], ...] = (
            (
                "CK",
                spice.ckobj,
                lambda f, k: spice.ckcov(f, k, False, "INTERVAL", 0, "TDB", window),
            ),
            (
                "PCK",
                lambda f: spice.pckfrm(f, spice.cell_int(1000)),
                lambda f, k: spice.pckcov(f, k, window),
            ),
            ("SPK", spice.spkobj, lambda f, k: spice.spkcov(f, k, window)),
        )
        for kind, objects, cover in kinds:
            files: dict[int, list[str]] = {}
            with plainly():
                for path in (spice.kdata(k, kind)[0] for k in range(spice.ktotal(kind))):
                    for code in objects(path):
                        files.setdefault(code, []).append(path)
                for code, paths in files.items():
                    spice.scard(0, window)
                    # Without its clock kernel an object has no windows.
                    with suppress(spice.utils.exceptions.SpiceKERNELVARNOTFOUND):
                        for path in paths:
                            cover(path, code)
                    found.append(np.array(window[:], float))
        return found

    def _is_covered(self, et: Floats) -> Array:
        inside = [np.searchsorted(ends, et, "right") % 2 for ends in self._windows]
        table = np.array([np.zeros(len(et)), *inside], np.uint8).T
        sorts, first, which = np.unique(table, axis=0, return_index=True, return_inverse=True)
        for sort, row in zip(sorts, first, strict=True):
            if sort.tobytes() not in self._connects:
                self._connects[sort.tobytes()] = self._try(et[row : row + 1]) is not None
        return np.array([self._connects[sort.tobytes()] for sort in sorts])[which.ravel()]

    @cached_property
    def _covered(self) -> Floats:
        """The start and the end of each window in which the frames connect."""
        ends = np.unique(np.concatenate([[-np.inf, np.inf], *self._windows]))
        middles = (
            np.clip((ends[:-1] + ends[1:]) / 2, ends[1] - 1, ends[-2] + 1)
            if len(ends) > 2
            else np.zeros(1)
        )
        steps = np.diff(np.r_[0, self._is_covered(middles), 0])
        spans = np.column_stack([ends[steps == 1], ends[steps == -1]])
        # Attitude that is not interpolated has windows of no length.
        instants = np.concatenate([[], *(w[::2][w[::2] == w[1::2]] for w in self._windows)])
        if len(instants) and any(self._try(instants[[k]]) is not None for k in (0, -1)):
            spans = np.concatenate([spans, np.column_stack([instants, instants])])
        return spans[np.argsort(spans[:, 0])]

    def _why_never(self) -> str:
        if clock := re.search(r"SCLK ID (-?\d+), is currently loaded", self._complaint):
            return f"no clock kernel is loaded for spacecraft {clock[1]}: add its .tsc file"
        stuck = re.search(r"frame (-?\d+ \(\S+\))\. The latter is a CK frame", self._complaint)
        lacking = (
            f"the attitude kernel (.bc) of frame {stuck[1]}"
            if stuck
            else "the frame kernel (.tf) or other kernel that links them"
        )
        return "the kernels never connect {} to {}: add {}".format(*self._frames, lacking)

    def why_not(self, et: float) -> str:
        """Say that an epoch is in a gap, and which windows there are near it."""
        after = int(np.searchsorted(self._covered[:, 0], et))
        first = max(0, min(after - _WINDOWS_SHOWN // 2, len(self._covered) - _WINDOWS_SHOWN))
        shown = self._covered[first : first + _WINDOWS_SHOWN]
        texts = iter(utc(np.clip(shown.ravel(), -3e10, 1e11)))
        windows = ", ".join(f"{start} to {end}" for start, end in zip(texts, texts, strict=True))
        more = f", and {len(self._covered) - len(shown)} more" * (len(shown) < len(self._covered))
        return "the kernels do not connect {} to {} then. They cover {}{}".format(
            *self._frames, windows, more
        )
