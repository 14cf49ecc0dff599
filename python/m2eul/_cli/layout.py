"""Works out from the head of a text file how it is laid out.

Whatever might be a row of data is kept as one, so that it converts or is reported.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from . import columns
from .arguments import Arguments
from .report import Problem

# In order of preference. A space stands for any run of blanks.
_DELIMITERS = ";\t,| "
_SAMPLE_ROWS = 200

_LIKE_DATA = re.compile(r"[-+]?[.,]?\d")
_GAP = re.compile(r"|-+|\?|n/?a|nan|null|none|#.*", re.IGNORECASE)
_UNIT_OR_RULE = re.compile(
    r"|[-=_:+]+|[\[(].*[\])]|[mnuµ]?s|sec(onds?)?|utc|k?m|deg|rad|unitless|dimensionless",
    re.IGNORECASE,
)


class Record(NamedTuple):
    line: int
    is_comment: bool
    cells: list[str]


class Layout(NamedTuple):
    delimiter: str
    width: int
    columns: list[int]
    header: list[str] | None
    # Reading starts at `first_line`. The lines up to `preamble` may yet prove not to be data.
    first_line: int
    preamble: int
    remarks: list[str]


def sniff(head: str, line: int, arguments: Arguments) -> Layout:
    """The layout of a file whose text from `line` on starts with `head`."""
    declared = re.match(r'"?sep=([^\n"])', head)  # Excel's way to name the delimiter.
    named = arguments.delimiter or (declared[1] if declared and declared[1].isascii() else None)
    readings = {}
    for delimiter in named or _DELIMITERS:
        records = [Record(*r) for r in _core.records(head, line, ord(delimiter), _SAMPLE_ROWS)]
        readings[delimiter] = records, _sound_rows(records, arguments.count)

    def merit(delimiter: str) -> tuple[int, int]:
        records, sound = readings[delimiter]
        return len(sound), 0 if sound else _usual_width(_rows(records))

    def is_padding(delimiter: str) -> bool:
        """Whether runs of tabs only line the columns up, and no column is picked by number."""
        if delimiter != "\t" or (arguments.columns or "")[:1].isdigit():
            return False
        table = [row.cells[: _filled(row.cells)] for row in readings[delimiter][1]]
        return not all(map(any, zip(*table, strict=False)))

    best, problems = max(map(merit, readings)), []
    for delimiter in sorted(readings, key=is_padding):
        if merit(delimiter) == best:
            try:
                return _lay_out(delimiter, *readings[delimiter], arguments)
            except Problem as problem:
                problems.append(problem)
    raise problems[0]


def _rows(records: Sequence[Record]) -> list[Record]:
    return [record for record in records if not record.is_comment and any(record.cells)]


def _usual_width(rows: Sequence[Record]) -> int:
    """The commonest number of cells. A tie goes to the earlier row."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0


def _numbers(cells: Sequence[str]) -> int:
    return sum(_core.number(cell) is not None for cell in cells)


def _filled(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _sound_rows(records: Sequence[Record], count: int) -> list[Record]:
    """The rows that have enough numbers and the usual width."""
    rows = [row for row in _rows(records) if _numbers(row.cells) >= count]
    width = _usual_width(rows)
    return [row for row in rows if len(row.cells) == width]


def _lay_out(
    delimiter: str, records: list[Record], sound: list[Record], arguments: Arguments
) -> Layout:
    rows = _rows(records)
    if not any(map(_is_like_data, rows)) and not sound:
        raise Problem("found no rows of numbers: if there are some, try --skip-rows or --delimiter")
    cells = _usual_width(sound or rows)
    start = next(row.line for row in rows if row in sound or _is_like_data(row))
    above = [record for record in records if record.line < start]

    # A delimiter at the end of each line makes no column.
    filled = max(_filled(row.cells) for row in sound or rows if len(row.cells) == cells)
    header, header_line = _header(above, filled, cells, arguments.count)
    width = max(filled, len(header or ()))
    if width < arguments.count:
        raise Problem(f"line {start}: {columns.misfit(arguments, width)}")
    chosen = columns.choose(arguments, width, header)

    remarks = []
    for row in _rows(above):
        if row.line <= header_line or all(map(_UNIT_OR_RULE.fullmatch, row.cells)):
            continue
        is_full = len(row.cells) >= width
        if header or (is_full and any(map(_LIKE_DATA.match, row.cells))):
            start = min(start, row.line)
        elif is_full:
            remarks.append(f"line {row.line} was taken for a title")
    return Layout(delimiter, width, chosen, header, start, _preamble(records, sound), remarks)


def _preamble(records: list[Record], sound: list[Record]) -> int:
    """The last line before two sound rows come together, or before the header above them."""
    for above, row, below in zip(records, records[1:], records[2:], strict=False):
        if row in sound and below in sound:
            return 0 if above in sound else above.line - (not _is_like_data(above))
    return 0


def _is_like_data(row: Record) -> bool:
    """Whether most cells start as numbers and dates do. The first cell breaks a tie."""
    votes = [bool(_LIKE_DATA.match(cell)) for cell in row.cells if not _GAP.fullmatch(cell)]
    return bool(votes) and 2 * sum(votes) + votes[0] > len(votes)


def _header(above: list[Record], least: int, most: int, count: int) -> tuple[list[str] | None, int]:
    """The names of `least` to `most` columns, and their line: the last that can be a header.

    One in a comment will do if there is no other.
    """
    for record in sorted(above, key=lambda record: (record.is_comment, -record.line)):
        names = record.cells[: _filled(record.cells)]
        if len(names) > most:  # As in "columns: time [s] ...", cut at its blanks.
            joined = re.sub(r"^[^\n]*:\n", "", "\n".join(names))
            names = re.sub(r"\n(?=[\[(])", " ", joined).split("\n")
        if len(names) == least - 1 >= count and not record.is_comment:
            names = ["", *names]  # R names no column of row labels.
        words = {name for name in names if not _GAP.fullmatch(name)}
        if (
            least <= len(names) <= most
            and len(words) >= max(count, len(names) / 2)
            and not (_numbers(names) or _LIKE_DATA.match(names[0]))
            and not all(map(_UNIT_OR_RULE.fullmatch, names))
        ):
            return names, record.line
    return None, 0
