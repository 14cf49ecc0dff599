"""Works out how a table of times is laid out. One time a line is a table of one column."""

from __future__ import annotations

import re
from collections import Counter
from itertools import takewhile

from ... import _core
from ..common.columns import Choice
from ..common.rows import Record, records
from ..common.table import Problem, Request
from .cells import are_units_or_rules, count_filled, date_among, without_gaps
from .layout import DECLARATION, DELIMITERS, SAMPLE_ROWS, Layout, named_delimiter

# No text has this delimiter, so it leaves a line whole.
_WHOLE = "\x01"
_COUNT = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?|\d+ ?/ ?\d+([-.: ]\d+)*|\d+([-.:]\d+)+")


def sniff_times(head: str, line: int, request: Request) -> Layout:
    """The layout of a file whose text from `line` on starts with `head`."""
    assert request.is_a_time
    named = named_delimiter(head, request)
    if declared := DECLARATION.match(head):
        head = head[declared.end() :]
    lines = [x for x in records(head, line, _WHOLE, SAMPLE_ROWS) if not x.is_comment]
    if not any(re.search(r"\d", x.cells[0]) for x in lines):
        raise Problem("the file has no times")
    if not request.delimiter and request.is_a_time(lines[0].cells[0]):
        is_overflow = re.match(r"#{3,}\n(?!\s*#)", head)
        remarks = [f"line {line} was taken for a comment"] if is_overflow else []
        return Layout(_WHOLE, 1, Choice([], remarks), None, lines[0].line, 0, (0, 0), 1)
    readings = (_lay_out(head, line, d, lines[0].line) for d in named or _WHOLE + DELIMITERS)
    return max(readings, key=lambda reading: reading[0])[1]


def _is_units(row: Record) -> bool:
    return are_units_or_rules(row.cells)


def _is_date(cell: str) -> bool:
    return _core.why_no_date(cell) is None


def _lay_out(head: str, line: int, delimiter: str, start: int) -> tuple[tuple[int, ...], Layout]:
    """Also gives its merit: the rows of the usual width with a date, those with any kind of time,
    and the names above them."""
    found, joined = records(head, line, delimiter, SAMPLE_ROWS), (0, 0)
    rows = [row for row in found if not row.is_comment]
    if delimiter == " " and rows and (date := date_among(rows[-1].cells)):
        joined = date.start, date.stop
        for cells in (row.cells for row in rows if date_among(row.cells) == date):
            cells[date.start : date.stop] = [" ".join(cells[date.start : date.stop])]
    dated = [row for row in rows if any(map(_is_date, row.cells))]
    timed = dated or [row for row in rows if any(map(_COUNT.fullmatch, row.cells))]
    [(cells_a_row, count)] = Counter(len(row.cells) for row in timed).most_common(1) or [(1, 0)]
    sound = [row for row in timed if len(row.cells) == cells_a_row]
    # A delimiter at the end of each line makes no column.
    width = max((count_filled(row.cells) for row in sound), default=1)

    above = [row for row in found if sound and row.line < sound[0].line]
    names = [row for row in above if _is_header(row, width, cells_a_row)]
    header = max(names, key=lambda row: (not row.is_comment, row.line), default=None)
    remarks = []
    if header:
        # What lies between the header and the first time is data too, unless it is units.
        between = (x for x in rows if header.line < x.line < sound[0].line and any(x.cells))
        start = 1 + max([header.line, *(x.line for x in takewhile(_is_units, between))])
        width, name = count_filled(header.cells), header.cells[0]
        skipped = (x.line for x in rows if x.line < header.line and count_filled(x.cells) == width)
        remarks = [f"line {number} was taken for a title" for number in skipped if width > 1]
        if width == 1 and not re.search(
            "time|date|utc|epoch|clk|tick|^(t|et|tai|tt|gps)", name.lower()
        ):
            remarks.append(f"line {header.line} was taken for a header")
    layout = Layout(
        delimiter, width, Choice([], remarks), header and header.cells, start, 0, joined, 1
    )
    return (count * bool(dated), count, width * bool(header)), layout


def _is_header(row: Record, least: int, most: int) -> bool:
    return (
        least <= count_filled(row.cells) <= most
        and not (row.is_comment and most == 1)
        and any(name != "NaT" for name in without_gaps(row.cells))
        and not any(name[:1].isdigit() for name in row.cells)
        and not (are_units_or_rules(row.cells) and "utc" not in map(str.lower, row.cells))
    )
