"""The extension's parser of delimited text, for tables and for rows among keywords."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TextIO

import numpy as np

from .. import _core
from .._types import Array, Floats
from .table import Problem

# Characters a read, and the most in a line.
BLOCK, _LONGEST = 2**19, 10**6
# Enough characters for the last two rows.
_TAIL = 2000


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

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}"

    def reason(self, row: int) -> str | None:
        return self.fault[1] if self.fault and self.fault[0] == row else None


@contextmanager
def _at_its_line() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise Problem("line {}: {}".format(*error.args)) from None


def records(text: str, line: int, delimiter: str, limit: int) -> list[Record]:
    with _at_its_line():
        return [Record(*found) for found in _core.records(text, line, ord(delimiter), limit)]


def feed(reader: _core.Reader, text: str, count: int) -> Rows:
    """The rows, of `count` numbers each, that `text` completes. An empty `text` is the end."""
    with _at_its_line():
        numbers, *rest = reader.feed(text)
    return Rows(numbers.reshape(-1, count), *rest)  # type: ignore[arg-type]


class Lines:
    """Gives lines that start with a letter one by one, and runs of the others in bulk."""

    def __init__(self, text: TextIO) -> None:
        self._text = text
        # Whole lines from `_at` on, and the start of a line that has not ended.
        self._buffer, self._at, self._partial = "", 0, ""
        self._tail = ""
        # Of the next line.
        self.number = 1

    def _has_more(self) -> bool:
        while self._at == len(self._buffer):
            block = self._text.read(BLOCK)
            if not block and not self._partial:
                return False
            self._tail = (self._tail + block[-_TAIL:])[-_TAIL:]
            whole, end, self._partial = (self._partial + (block or "\n")).rpartition("\n")
            if len(self._partial) > _LONGEST:
                raise Problem(f"line {self.number}: the line is over 1 MB long")
            self._buffer, self._at = whole + end, 0
        return True

    def peek(self) -> str | None:
        """The next line that is not blank, without its padding. `None` at the end."""
        while self._has_more():
            line = self._buffer[self._at : self._buffer.index("\n", self._at)]
            if line := line.strip().strip("\ufeff\x1a"):
                return line
            self.skip()
        return None

    def skip(self) -> None:
        self._at, self.number = self._buffer.index("\n", self._at) + 1, self.number + 1

    def ends_inside_a_number(self) -> bool:
        """Whether the text stops with no line end, at fewer decimals than the row before has."""
        words = [line.split()[-1] for line in self._tail.splitlines() if line.strip()]
        decimals = [len(word.partition(".")[2]) for word in words[-2:]]
        return len(words) > 1 and not self._tail[-1].isspace() and decimals[1] < decimals[0]

    def problem(self, reason: str) -> Problem:
        return Problem(f"line {self.number}: {reason}")

    def rows(self, count: int, width: int, words: int = 1) -> Iterator[Rows]:
        """The rows up to the next keyword: a time of `words` words, and then `width` numbers of
        which the first `count` are wanted."""
        reader = _core.Reader(
            self.number, ord(" "), 1 + width, range(1, 1 + count), [0], (0, words)
        )
        while self._has_more():
            rest = self._buffer[self._at :]
            length, lines = _core.before_keyword(rest)
            self._at, self.number = self._at + length, self.number + lines
            if length:
                yield feed(reader, rest[:length], count)
            if length < len(rest):
                return


def no_rows(count: int) -> Rows:
    return Rows(np.empty((0, count)), np.empty(0, int), _core.Cells([]), None)
