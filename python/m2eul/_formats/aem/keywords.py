"""Reads an Attitude Ephemeris Message that is written as keywords (KVN)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from ..common import directed
from ..common.decoding import Text, has_mark
from ..common.directed import Run
from ..common.lines import Lines
from ..common.rows import Rows, no_rows
from ..common.source import Source
from ..common.table import Problem, Request, Table, placing
from . import segments

_ASSIGNMENT = re.compile(r"(COMMENT)\b\s*(.*)|(\w+)\s*=\s*(.*)", re.IGNORECASE)
# A message that lacks its version is still known, so that it can be refused for that.
_VERSIONS = segments.VERSION, segments.CIC_VERSION
_MARKS = re.compile(
    rf"^[^\S\n]*(({'|'.join(_VERSIONS)})\s*=|META_START[^\S\n]*$)", re.IGNORECASE | re.MULTILINE
)
_SCALAR_FIRST = (
    "it has no QUATERNION_TYPE, so the scalar was taken to be first, as CIC's writers have it"
)


def recognises(source: Source, request: Request) -> bool:
    return not request.is_for_a_table and has_mark(
        source, request.encoding, ("_VERS", "META_"), _MARKS
    )


def read(source: Source, request: Request) -> Table:
    return directed.table(source, request, lambda text: _runs(text, request))


def _checked(rows: Callable[[], Rows], epoch: re.Pattern[str]) -> Rows:
    return segments.with_epochs_checked(rows(), epoch)


def _runs(text: Text, request: Request) -> Iterator[Run]:
    lines = Lines(text, request.workers)
    header: dict[str, str] = {}
    while not header or lines.peek() is not None:
        # Messages may have been joined end to end.
        if not header or (lines.peek() or "").upper().startswith(_VERSIONS):
            header = _keywords(lines, "META_START")
        else:
            _keywords(lines, "META_START", only_comments=True)
        start, own = lines.number - 1, _keywords(lines, "META_STOP")
        is_cic = segments.CIC_VERSION in header
        with placing(f"line {start}"):
            metadata = header.copy()
            for item in own.items():
                directed.note(metadata, *item)
            if (
                is_cic
                and "QUATERNION_TYPE" not in metadata
                and segments.family(metadata) == "QUATERNION"
            ):
                metadata["QUATERNION_TYPE"] = "FIRST"
                if (remark := f"{text.source.name}: {_SCALAR_FIRST}") not in text.remarks:
                    text.remarks.append(remark)
            heading, kind = segments.segment(metadata, request, is_named=False)
        # CIC's rows need no marks around them.
        has_marks = not is_cic or _next_line(lines).upper() == "DATA_START"
        if has_marks:
            _keywords(lines, "DATA_START", only_comments=True)

        is_split = is_cic and re.match(r"\d+\s", _next_line(lines))
        words, epoch = (2, segments.DAY_AND_SECONDS) if is_split else (1, segments.DATE)
        is_empty, before = True, lines.rows
        while True:
            for rows in directed.rows_among_keywords(lines, kind, words):
                is_empty = False
                yield Run(heading, kind, partial(_checked, rows, epoch))
            if not (lines.peek() or "").upper().startswith("COMMENT"):
                break
            lines.skip()
        if is_empty:
            yield Run(heading, kind, partial(no_rows, kind.used))
        if has_marks:
            _keywords(lines, "DATA_STOP", only_comments=True)
        elif lines.peek() is None and lines.ends_inside_a_number(" ", lines.rows - before - 1):
            raise Problem(f"line {lines.number - 1}: the file is cut off in the middle of a number")


def _next_line(lines: Lines) -> str:
    """The next that is no comment."""
    while (line := lines.peek() or "").upper().startswith("COMMENT"):
        lines.skip()
    return line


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
