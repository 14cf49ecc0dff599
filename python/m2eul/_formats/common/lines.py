"""Gives the lines of a text file one by one, or in blocks for the parser."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ... import _core
from .decoding import Text
from .table import Problem

# The bytes of a read, the most lines in a block, and the most bytes in a line.
BLOCK, _MOST_LINES, _LONGEST = 2**20, 2**14, 10**6
# Enough bytes for the last two rows.
_TAIL = 2000


class Block(NamedTuple):
    """Whole lines of UTF-8, each of which ends in a line feed."""

    data: bytes
    first_line: int
    # How much of the source is behind.
    done: int


class Lines:
    def __init__(self, text: Text) -> None:
        self._text = text
        # Whole lines from `_at` on, and the start of a line that has not ended.
        self._buffer, self._at, self._partial = b"", 0, b""
        self._tail = b""
        # Of the next line.
        self.number = 1
        # The lines in `blocks(until_keyword=True)` that were neither blank nor comments.
        self.rows = 0

    def _read(self) -> bytes | None:
        """The lines that the next read completes. `None` at the end."""
        chunk = self._text.read(BLOCK)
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

    def ahead(self, size: int) -> str:
        """At least `size` bytes' worth of the lines to come, if there are so many."""
        self._has_more()
        parts = [self._buffer[self._at :]]
        length = len(parts[0])
        while length < size and len(self._partial) <= _LONGEST:
            whole = self._read()
            if whole is None:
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

    def blocks(self, until_keyword: bool = False) -> Iterator[Block]:
        """The rest of the lines, or those up to one that starts with a letter."""
        while self._has_more():
            start, first_line = self._at, self.number
            self._at, lines, rows = _core.block_of_lines(
                self._buffer, start, _MOST_LINES, until_keyword
            )
            if not lines:
                return
            self.number, self.rows = first_line + lines, self.rows + rows
            yield Block(self._buffer[start : self._at], first_line, self._text.source.done)

    def ends_inside_a_number(self) -> bool:
        """Whether the text stops with no line end, at fewer decimals than the row before has."""
        words = [line.split()[-1] for line in self._tail.splitlines() if line.strip()]
        decimals = [len(word.partition(b".")[2]) for word in words[-2:]]
        return len(words) > 1 and not self._tail[-1:].isspace() and decimals[1] < decimals[0]

    def problem(self, reason: str) -> Problem:
        return Problem(f"line {self.number}: {reason}")
