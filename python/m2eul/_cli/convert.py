"""From a batch of attitudes to its angles."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from .._core import Series
from .._euler import isrot
from .._formats.forms import why_invalid
from .._formats.table import Batch, Problem, Table
from .._types import Array, Floats
from .arguments import Arguments

_WRONG_COLUMNS = "No row is valid, so the columns are probably wrong: check --input and --columns."


class Converter:
    def __init__(self, arguments: Arguments, table: Table) -> None:
        self._arguments, self._table = arguments, table
        self._rows, self._invalid, self._first_invalid = 0, 0, ""
        self._series: Series | None = None
        self._frames: list[str] | None = None

    def angles(self, batch: Batch) -> Floats:
        """The (n, 3) angles of a batch, with NaN for its invalid rows if those are allowed."""
        arguments, r = self._arguments, self._oriented(batch)
        angles = np.empty((len(r), 3))
        options: dict[str, Any] = {"degrees": arguments.degrees, "lock_tol": arguments.lock_tol}
        options |= {"threads": arguments.threads, "continuous": self._series_of(batch)}
        arguments.convention.factor(r, angles, on_invalid="nan", **options)

        invalid = np.flatnonzero(np.isnan(angles[:, 0]))
        is_first = len(invalid) and not self._invalid
        self._rows, self._invalid = self._rows + len(r), self._invalid + len(invalid)
        if is_first:
            row = int(invalid[0])
            self._first_invalid = why_invalid(batch, row, r[row]) + self._table.advice(
                batch.place(row)
            )
            if arguments.on_invalid == "raise":
                raise Problem(f"{self._first_invalid}\n{self._way_on()}")
        return angles

    def _oriented(self, batch: Batch) -> Array:
        """A file that names its frames means one turn, whichever way a convention writes it."""
        if self._table.is_directed:
            turn = self._arguments.convention.turns_vectors
        else:
            turn = self._arguments.request.transpose
        return batch.r.swapaxes(1, 2) if turn else batch.r

    def _series_of(self, batch: Batch) -> Series | None:
        """A series runs along the last axis of a stack, or until the frames change."""
        arguments, shape, heading = self._arguments, self._table.shape, batch.heading
        frames = [heading.from_frame, heading.to_frame] if heading else []
        frames = [frame.casefold() for frame in frames]
        if arguments.request.frames:
            frames = []
        if (arguments.continuous or arguments.unwrap) and frames != self._frames:
            self._series = Series(shape[-1] if shape else sys.maxsize, not arguments.continuous)
        self._frames = frames
        return self._series

    def _is_hopeless(self) -> bool:
        return self._invalid == self._rows and not self._table.is_directed

    def _way_on(self) -> str:
        try:
            if self._is_hopeless() and not any(np.any(isrot(b.r)) for b in self._table.batches):
                return _WRONG_COLUMNS
        except Problem:
            return _WRONG_COLUMNS
        return "To go on past bad rows, use --on-invalid nan."

    def remarks(self, name: str) -> list[str]:
        if not self._invalid:
            return []
        summary = (
            f"invalid rows written as NaN: {self._invalid}, first at {name}: {self._first_invalid}"
        )
        return [f"{summary}\n{_WRONG_COLUMNS}" if self._is_hopeless() else summary]
