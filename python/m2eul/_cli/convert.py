"""From batches of attitudes to their angles."""

from __future__ import annotations

import sys
from collections.abc import Iterator

import numpy as np

from .._core import Series
from .._formats.common.directed import folded
from .._formats.common.forms import why_invalid
from .._formats.common.table import Batch, Job, Problem, Reason, Table
from .._types import Array, Floats
from .arguments import Arguments

_WRONG_COLUMNS = "No row is valid, so the columns are probably wrong: check --input and --columns."
_IF_SCALED = ". If it is scaled, as integer telemetry is, add --normalize."
_GO_ON = "To go on past bad rows, use --on-invalid nan."

# A batch, and its angles and any rates, with NaN for invalid rows. A series must wait its turn.
Converted = tuple[Batch, "Floats | None"]


class Converter:
    def __init__(self, arguments: Arguments, table: Table) -> None:
        self._arguments, self._table = arguments, table
        self._is_series = arguments.continuous or arguments.unwrap
        self._series: Series | None = None
        self._frames: list[str] | None = None
        self._rows, self._invalid, self._first_invalid = 0, 0, Reason("")
        self._first_astray: str | None = None

    def convert(self, job: Job) -> Converted:
        """The part of the work that any thread may do, in any order."""
        batch = job()
        return batch, None if self._is_series else self._angles(batch, None)

    def follow(self, blocks: Iterator[Converted]) -> Iterator[tuple[Batch, Floats]]:
        """The part that is done in order."""
        for batch, angles in blocks:
            if angles is None:
                angles = self._angles(batch, self._series_of(batch))
                self._note_strays(batch, angles[:, 1])
            self._count_invalid(batch, angles)
            if self._invalid and self._arguments.on_invalid == "raise":
                first = self._first_invalid
                raise Problem(first.words + self._way_on(blocks), first.names_its_file)
            yield batch, angles

    def _angles(self, batch: Batch, series: Series | None) -> Floats:
        arguments, angles = self._arguments, np.empty((len(batch.r), 3))
        arguments.convention.factor(
            self._oriented(batch),
            angles,
            degrees=arguments.degrees,
            lock_tol=arguments.lock_tol,
            continuous=series,
            on_invalid="nan",
            threads=1,
        )
        if batch.xform is None:
            return angles
        return np.hstack(
            [angles, arguments.convention.rates(batch.xform, angles, arguments.lock_tol)]
        )

    def _oriented(self, batch: Batch) -> Array:
        """A file that names its frames means one turn, whichever way a convention writes it."""
        if self._table.is_directed:
            turn = self._arguments.convention.turns_vectors
        else:
            turn = self._arguments.request.transpose
        return batch.r.swapaxes(1, 2) if turn else batch.r

    def _series_of(self, batch: Batch) -> Series | None:
        """A series runs along the last axis of a stack, or until the frames change."""
        frames, shape = list(map(folded, batch.frames or ())), self._table.shape
        if frames != self._frames:
            length = shape[-1] if shape else sys.maxsize
            self._series = Series(length, whole_turns=not self._arguments.continuous)
        self._frames = frames
        return self._series

    def _note_strays(self, batch: Batch, middle: Floats) -> None:
        if self._first_astray is None:
            low, high = self._arguments.convention.middle_range
            margin = 1e-9 * (high - low)
            rows = np.flatnonzero((middle < low - margin) | (middle > high + margin))
            if len(rows):
                self._first_astray = batch.place(int(rows[0]))

    def _count_invalid(self, batch: Batch, angles: Floats) -> None:
        invalid = np.flatnonzero(np.isnan(angles[:, 0]))
        if len(invalid) and not self._invalid:
            row = int(invalid[0])
            reason = why_invalid(batch, row, self._oriented(batch)[row])
            advice = _IF_SCALED if reason.is_scaled else batch.advice(row)
            self._first_invalid = reason._replace(words=reason.words + advice)
        self._rows += len(angles)
        self._invalid += len(invalid)

    def _is_hopeless(self) -> bool:
        is_scaled = self._first_invalid.is_scaled
        return self._invalid == self._rows and not self._table.is_directed and not is_scaled

    def _way_on(self, later: Iterator[Converted]) -> str:
        if self._first_invalid.is_scaled:
            return ""
        if not self._is_hopeless():
            return f"\n{_GO_ON}"
        try:
            for batch, known in later:
                angles = self._angles(batch, None) if known is None else known
                if not np.isnan(angles).all():
                    return f"\n{_GO_ON}"
        except Problem:
            pass  # The first fault in the file is the one to report.
        return f"\n{_WRONG_COLUMNS}"

    def remarks(self, name: str) -> list[str]:
        found = []
        if self._invalid:
            first = (
                f"{name}: " * (not self._first_invalid.names_its_file) + self._first_invalid.words
            )
            found.append(f"invalid rows written as NaN: {self._invalid}, first at {first}")
            if self._is_hopeless():
                found[-1] += f"\n{_WRONG_COLUMNS}"
        if self._first_astray is not None:
            found.append(
                f"{name}: {self._first_astray}: from here --continuous takes "
                f"{self._arguments.convention.names[1]} out of its usual range, as the series "
                "passes gimbal lock: --unwrap keeps it in range"
            )
        return found
