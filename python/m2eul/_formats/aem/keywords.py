"""Reads an Attitude Ephemeris Message that is written as keywords (KVN)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from ..common import directed
from ..common.decoding import Text, opening
from ..common.directed import Run
from ..common.lines import Lines
from ..common.rows import Rows, no_rows
from ..common.source import Source
from ..common.table import Problem, Request, Table, placing
from . import segments

_ASSIGNMENT = re.compile(r"(COMMENT)\b\s*(.*)|(\w+)\s*=\s*(.*)", re.IGNORECASE)
# A message that lacks its version is still known, so that it can be refused for that.
_MARKS = re.compile(rf"^\s*({segments.VERSION}\s*=|META_START\s*$)", re.IGNORECASE | re.MULTILINE)


def recognises(source: Source, request: Request) -> bool:
    return not request.is_for_a_table and bool(_MARKS.search(opening(source, request.encoding)))


def read(source: Source, request: Request) -> Table:
    return directed.table(source, request, lambda text: _runs(text, request))


def _checked(rows: Callable[[], Rows]) -> Rows:
    return segments.with_epochs_checked(rows(), segments.DATE)


def _runs(text: Text, request: Request) -> Iterator[Run]:
    lines = Lines(text, request.workers)
    header: dict[str, str] = {}
    while not header or lines.peek() is not None:
        # Messages may have been joined end to end.
        if not header or (lines.peek() or "").upper().startswith(segments.VERSION):
            header = _keywords(lines, "META_START")
        else:
            _keywords(lines, "META_START", only_comments=True)
        start, own = lines.number - 1, _keywords(lines, "META_STOP")
        with placing(f"line {start}"):
            metadata = header.copy()
            for item in own.items():
                directed.note(metadata, *item)
            heading, kind = segments.segment(metadata, request, is_named=False)
        _keywords(lines, "DATA_START", only_comments=True)

        yield Run(heading, kind, partial(no_rows, kind.used))
        while True:
            for rows in directed.rows_among_keywords(lines, kind):
                yield Run(heading, kind, partial(_checked, rows))
            if not (lines.peek() or "").upper().startswith("COMMENT"):
                break
            lines.skip()
        _keywords(lines, "DATA_STOP", only_comments=True)


def _keywords(lines: Lines, end: str, only_comments: bool = False) -> dict[str, str]:
    """The keywords from here to the line `end`, which is passed over."""
    found: dict[str, str] = {}
    while (line := lines.peek()) is not None and line.upper() != end:
        match = _ASSIGNMENT.fullmatch(line)
        if not match or (only_comments and not match[1]):
            raise lines.problem(f"expected {end}, not {line[:60]!r}")
        with placing(f"line {lines.number}"):
            directed.note(found, (match[1] or match[3]).upper(), match[2] or match[4] or "")
        lines.skip()
    if line is None:
        raise Problem(f"line {lines.number - 1}: the file is cut off before {end}")
    lines.skip()
    return found
