"""Finds the column of a table that holds its times, and makes them ephemeris time."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import numpy as np

from ... import _core
from ..._names import bare
from ..._types import Array, Floats
from ..common.carried import as_text, column_of
from ..common.table import Batch, Epochs, Problem, Table
from .loaded import Loaded

SYSTEMS = re.compile(r"utc|et|tai|tt|gps|tt2000|sclk:-?\d{1,9}")
_SAMPLE = 200
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d\S*)?")
_READING = re.compile(r"\d+ ?/ ?\d+([-.:, ]\d+)*|\d+(:\d+|([-.:]\d+){2,})")
_NO_TIME = np.iinfo(np.int64).min


class TimeColumn:
    def __init__(self, kernels: Loaded, table: Table, first: Batch, asked: Epochs) -> None:
        self._kernels, self._system = kernels, asked.time_system
        self.is_list = table.names == ["column1"]
        rows = min(len(first.r), _SAMPLE)
        samples = [
            _texts(column_of(first.carried, k, len(first.r))[:rows])
            for k in range(len(table.names))
        ]
        self.place = 0 if self.is_list else self._choose(table, samples, asked.time)
        name, sample = table.names[self.place], samples[self.place]
        column = column_of(first.carried, self.place, len(first.r))
        # Arrow's strings are surely not numbers, but a text file's may be.
        is_string = "string" in str(getattr(column, "type", ""))
        self._holds_numbers = (
            not is_string and _most(sample, _is_number) and not _most(sample, _is_date)
        )
        self.remarks: list[str] = []
        if self._holds_numbers and self._system in (None, "utc"):
            if not (self.is_list and isinstance(column, list)):
                raise Problem(f"{name} holds bare numbers: say what they count with `time_system`")
            self._holds_numbers = False
        elif self._holds_numbers and "sclk" in str(self._system) and isinstance(column, list):
            self.remarks.append(
                f"took {name} for ticks: readings would start with a partition, such as 1/"
            )
        is_day = _most(sample, lambda cell: len(cell) <= 10 and _is_date(cell))
        if is_day and any(_most(other, _TIME_OF_DAY.fullmatch) for other in samples):
            raise Problem(f"{name} has the days, and another column the times of day: join them")

    def _choose(self, table: Table, samples: list[list[str]], asked: str | None) -> int:
        names = list(enumerate(table.names))
        if asked is not None:
            found = [k for k, name in names if asked == name]
            found = found or [k for k, x in names if asked.casefold() in (x.casefold(), bare(x))]
            found = found or [k for k, _ in names if asked == str(k + 1)]
        elif len(names) == 1:
            found = [0]
        else:
            is_time = _READING.fullmatch if "sclk" in str(self._system) else _is_date
            found = [k for k, _ in names if _most(samples[k], is_time)]
            found *= self._system != "tt2000"
        if len(found) == 1:
            return found[0]
        listed = ", ".join(table.names[k] for k in found or range(len(names)))
        if asked is not None:
            raise Problem(f"`time` {asked} is {'more than one' if found else 'none'} of: {listed}")
        if found:
            raise Problem(f"several columns hold times, so pick one with `time`: {listed}")
        raise Problem(
            "no column plainly holds the times, so pick one with `time`, "
            f"and say what it holds with `time_system`: {listed}"
        )

    def epochs(self, batch: Batch) -> Floats:
        """NaN for each row that has no time."""
        if not len(batch.r):
            return np.empty(0)
        column, system = column_of(batch.carried, self.place, len(batch.r)), self._system_of(batch)
        et = self._convert(column, system, "nan")
        if system is None and isinstance(column, list):
            # SpiceyPy reads some spellings that we do not.
            for row in np.flatnonzero(np.isnan(et)).tolist():
                if self._kernels.is_a_time(column[row]):
                    et[row] = self._kernels.epoch(column[row], "")
        # The row of an attitude file has its time even if its matrix is bad.
        return et + batch.r if batch.r.ndim == 1 else et

    def why_not(self, batch: Batch, row: int) -> str:
        cell = column_of(batch.carried, self.place, len(batch.r))[row : row + 1]
        if not np.isnan(self._convert(cell, self._system_of(batch), "nan")).all():
            return "the row has too few cells, or too many"
        if self._holds_numbers and not _is_number(text := _texts(cell)[0]):
            return f"{text[:60]!r} is not a number"
        try:
            self._convert(cell, self._system_of(batch), "raise")
        except Problem as problem:
            return str(problem).partition(": ")[2]
        return "it has no time"

    def _system_of(self, batch: Batch) -> str | None:
        """A file that names its frames names its time scale too."""
        if self._system or not (batch.heading and batch.heading.time_system):
            return self._system
        own = batch.heading.time_system.lower()
        if not SYSTEMS.fullmatch(own := {"tdb": "et"}.get(own, own)):
            raise Problem(f"its times are in {batch.heading.time_system}: give `time_system`")
        return own

    def _convert(self, column: Any, system: str | None, on_invalid: Any) -> Floats:
        if self._holds_numbers and isinstance(column, list):
            column = _numbers(column)

        def convert(_: object) -> Any:
            methods, options = self._kernels.methods, {"on_invalid": on_invalid, "threads": 1}
            if system is None and isinstance(column, list):
                return self._kernels.own.answer(("str2et",), column, None, on_invalid, 1)
            if system in (None, "utc"):
                return methods.utc2et(column, **options)
            if system.startswith("sclk"):
                method = methods.sct2e if self._holds_numbers else methods.scs2e
                return method(int(system[5:]), column, **options)
            return methods.unitim(column, system, "ET", **options)

        try:
            et: Floats = self._kernels.call(convert, may_fall_back=False)
        except (TypeError, ValueError) as error:
            if isinstance(error, Problem):
                raise
            raise Problem(f"the times do not fit `time_system` {system}: {error}") from None
        return et


def _texts(column: Any) -> list[str]:
    return column if isinstance(column, list) else as_text(column).column(0)


def _most(cells: list[str], test: Any) -> bool:
    """Whether most pass, of those that have any digit."""
    votes = [bool(test(cell)) for cell in cells if re.search(r"\d", cell) and cell[0] != "#"]
    return 2 * sum(votes) > len(votes)


def _is_number(cell: str) -> bool:
    return _core.number(cell) is not None


def _is_date(cell: str) -> bool:
    return not _is_number(cell) and _core.why_no_date(cell) is None


def _numbers(cells: list[str]) -> Array:
    """Integers keep every digit."""
    with suppress(ValueError, OverflowError):
        return np.array(cells, np.int64)
    numbers = np.array(list(map(_core.number, cells)), float)
    with suppress(ValueError, OverflowError):
        gaps = np.isnan(numbers).tolist()
        return np.array(
            [_NO_TIME if gap else int(x) for x, gap in zip(cells, gaps, strict=True)], np.int64
        )
    return numbers
