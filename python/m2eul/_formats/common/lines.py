"""Gives the lines of a text file one by one, or in blocks for the parser."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ... import _core
from .decoding import Text
from .table import Problem
from .workers import Workers

# The bytes of a read, the most lines in a block, and the most bytes in a line.
BLOCK, _MOST_LINES, _LONGEST = 2**20, 2**14, 10**6
# The most cells in a block, and enough bytes to show the habits of the last rows.
_MOST_CELLS, _TAIL = 2**22, 4000


class Passage(NamedTuple):
    """Whole lines of UTF-8, each of which ends in a line feed."""

    data: bytes
    first_line: int
    # How much of the source is behind.
    done: int


class Lines:
    def __init__(self, text: Text, workers: Workers) -> None:
        self._text, self._parts = text, text.parts(BLOCK, workers)
        # Whole lines from `_at` on, and the start of a line that has not ended.
        self._buffer, self._at, self._partial = b"", 0, b""
        self._tail = b""
        # Of the next line.
        self.number = 1
        # The lines in `blocks(until_keyword=True)` that were neither blank nor comments.
        self.rows = 0

    def _read(self) -> bytes | None:
        """The lines that the next read completes. `None` at the end."""
        chunk = next(self._parts, b"")
        if not chunk and not self._partial:
            return None
        self._tail = (self._tail + chunk[-_TAIL:])[-_TAIL:]
        whole, is_utf8, self._partial = _core.whole_lines(self._partial, chunk or b"\n")
        return whole if is_utf8 else self._text.mended(whole)

    def _has_more(self, is_skipping: bool = False) -> bool:
        while self._at == len(self._buffer):
            if len(self._partial) > _LONGEST:
                if not is_skipping:
                    raise self.problem("the line is over 1 MB long")
                self._partial = self._partial[-1:]
            whole = self._read()
            if whole is None:
                return False
            self._buffer, self._at = whole, 0
        return True

    def ahead(self, size: int, seen: int) -> str:
        """`size` bytes' worth of the lines to come. From a slow pipe, more than `seen` will do."""
        parts = [self._buffer[self._at :]]
        length, source = len(parts[0]), self._text.source
        while length < size and not (source.is_live and length > seen):
            if len(self._partial) > _LONGEST and length == seen:
                raise self.problem("the line is over 1 MB long")
            if len(self._partial) > _LONGEST or (whole := self._read()) is None:
                break
            parts.append(whole)
            length += len(whole)
        self._buffer, self._at = b"".join(parts), 0
        return self._buffer.decode()

    def peek(self) -> str | None:
        """The next line that is not blank, without its padding. `None` at the end."""
        while self._has_more():
            line = self._buffer[self._at : self._buffer.index(b"\n", self._at)].decode()
            if line := line.strip().strip("\ufeff\x1a"):
                return line
            self.skip()
        return None

    def skip(self, count: int = 1) -> None:
        last = self.number + count
        while self.number < last and self._has_more(is_skipping=True):
            self._at, self.number = self._buffer.index(b"\n", self._at) + 1, self.number + 1

    def blocks(self, until_keyword: bool = False, width: int = 1) -> Iterator[Passage]:
        """The rest of the lines, or those up to one that starts with a letter."""
        most = min(_MOST_LINES, max(_MOST_CELLS // width, 1))
        while self._has_more():
            start, first_line = self._at, self.number
            self._at, lines, rows = _core.block_of_lines(self._buffer, start, most, until_keyword)
            if not lines:
                return
            self.number, self.rows = first_line + lines, self.rows + rows
            yield Passage(self._buffer[start : self._at], first_line, self._text.source.done)

    def ends_inside_a_number(self, delimiter: str, rows: int = _TAIL) -> bool:
        """Whether the text stops with no line end, at a shorter number than so many rows end in."""
        if self._tail[-1:].isspace():
            return False
        lines = [x.strip() for x in self._tail.decode(errors="replace").splitlines() if x.strip()]
        split = (line.split(delimiter.strip() or None) for line in lines[-1 - rows :])
        *above, last = [cells[-1].strip().lstrip("+-") for cells in split] or [""]
        if _core.number(last) is None and re.match(r"\d\S*[-:/]", last):  # A date.
            return len(last) < min((len(x) for x in above if x[:1].isdigit()), default=0)
        above = [cell for cell in above if _core.number(cell) is not None]
        if not above or _core.number(last) is None:
            return False
        if any(re.search("[.,]", cell) for cell in above):
            *above, last = (re.sub("^[0-9]*", "", cell) for cell in (*above, last))
        habit = min(map(len, above))
        # A float in its fewest digits may have fewer than those before it, but seldom under 13.
        return len(last) < (habit if all("e" in x.lower() for x in above) else min(habit, 14))

    def problem(self, reason: str) -> Problem:
        return Problem(f"line {self.number}: {reason}")
