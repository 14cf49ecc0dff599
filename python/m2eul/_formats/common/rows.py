"""The extension's parser of delimited text, for tables and for rows among keywords."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import _core
from ..._types import Array, Floats
from .lines import Passage
from .table import Problem, Reason


class Record(NamedTuple):
    line: int
    is_comment: bool
    cells: list[str]


class Rows(NamedTuple):
    numbers: Floats
    lines: Array
    cells: _core.Cells
    # The first row that could not be read, and why. Such rows hold NaN.
    fault: tuple[int, str] | None
    # How much of the source is behind.
    done: int = 0

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}"

    def reason(self, row: int) -> Reason | None:
        return Reason(self.fault[1]) if self.fault and self.fault[0] == row else None


class Rest(NamedTuple):
    """What a block has besides its rows."""

    # The line at which reading cannot go on, and why.
    fatal: tuple[int, str] | None
    # The byte and the line at which a record starts whose quote is still open.
    unfinished: tuple[int, int] | None
    # The lines that were skipped, though they may have been meant as data.
    empty_rows: list[int]
    commented_rows: list[int]
    # The rows that have too few cells, or too many.
    ragged_rows: list[int]

    def check(self) -> None:
        if self.fatal:
            raise Problem("line {}: {}".format(*self.fatal))


def records(text: str, line: int, delimiter: str, limit: int) -> list[Record]:
    return [Record(*found) for found in _core.records(text, line, ord(delimiter), limit)]


def parse(parser: _core.Parser, count: int, block: Passage) -> tuple[Rows, Rest]:
    """The rows of a block, of `count` numbers each."""
    numbers, lines, cells, fault, rest = parser.parse(block.data, block.first_line)
    return Rows(numbers.reshape(len(lines), count), lines, cells, fault, block.done), Rest(**rest)


def no_rows(count: int) -> Rows:
    return Rows(np.empty((0, count)), np.empty(0, int), _core.Cells([]), None)
