"""Works out from the head of a text file how it is laid out.

Whatever might be a row of data is kept as one, so that it converts or is reported.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ... import _core
from ..._names import groups
from ..._types import Floats
from ..common.columns import Choice, Contradiction, choose
from ..common.forms import COUNTS
from ..common.rows import Record, records
from ..common.table import Problem, Request
from .cells import (
    are_like_data,
    are_units_or_rules,
    count_filled,
    count_numbers,
    date_among,
    starts_as_a_number,
)
from .header import find_header, one_name_short, without_marked_header
from .multiline import lines_of_a_matrix, starts_with_a_pose

# In order of preference. A space stands for any run of blanks.
DELIMITERS = ";\t,| "
SAMPLE_ROWS = 200
# Excel's way to name the delimiter.
DECLARATION = re.compile(r'"?sep=([^\n"]).*')


class Layout(NamedTuple):
    delimiter: str
    width: int
    choice: Choice
    header: list[str] | None
    # Reading starts at `first_line`. The lines up to `preamble` may yet prove not to be data.
    first_line: int
    preamble: int
    # The range of a line's words that are one date, and the lines that are one attitude.
    joined: tuple[int, int]
    lines: int


def sniff(head: str, line: int, request: Request) -> Layout:
    """The layout of a file whose text from `line` on starts with `head`.

    Working it out takes as long as 20,000 rows do. So where a first line names one attitude and
    settles all, later files that start with that line and a sound row get the same layout.
    """
    top = head[: head.find("\n") + 1]
    if known := request.layouts.get(top):
        first = records(head[len(top) : head.find("\n", len(top)) + 1], line, known.delimiter, 1)
        is_whole = [len(row.cells) for row in _rows(first)] == [known.width]
        if is_whole and not np.isnan(_sample(first, known.width)[:, known.choice.columns]).any():
            return cast("Layout", known)
    layout = _sniff(head, line, request)
    is_plain = layout == layout._replace(first_line=line + 1, preamble=0, joined=(0, 0), lines=1)
    is_named = layout.choice.is_named and len(groups(layout.header or ())) == 1
    if is_plain and is_named and not layout.choice.remarks and len(request.layouts) < 100:
        request.layouts[top] = layout
    return layout


def named_delimiter(head: str, request: Request) -> str | None:
    declared = DECLARATION.match(head)
    return request.delimiter or (declared[1] if declared and declared[1].isascii() else None)


def _sniff(head: str, line: int, request: Request) -> Layout:
    named, head = named_delimiter(head, request), without_marked_header(head)
    readings = {d: records(head, line, d, SAMPLE_ROWS) for d in named or DELIMITERS}

    # Too few numbers in a line may be one row of a matrix, or call for another `input`.
    wanted = COUNTS[request.form][0]
    for count in (wanted, *(fewer for fewer in (9, 4, 3) if fewer < wanted)):
        sound = {d: _sound_rows(reading, count) for d, reading in readings.items()}
        if any(sound.values()):
            break

    def merit(delimiter: str) -> tuple[int, int]:
        rows = sound[delimiter]
        return len(rows), 0 if rows else _usual_width(_rows(readings[delimiter]))

    def is_padding(delimiter: str) -> bool:
        """Whether runs of tabs only line the columns up: none of them has a name or a number."""
        if delimiter != "\t" or request.counts_columns:
            return False
        width = _usual_width(sound[delimiter])
        rows = [row.cells for row in readings[delimiter] if len(row.cells) == width]
        columns = zip(*(row[: count_filled(row)] or row for row in rows), strict=False)
        return not all(map(any, columns))

    best, problems, has_tabs = max(map(merit, readings)), [], bool(sound.get("\t"))
    for d in sorted(readings, key=is_padding):
        if merit(d) == best:
            try:
                return _lay_out(d, readings[d], sound[d], count, has_tabs, request)
            except Contradiction:
                raise  # Another delimiter must not get round the names.
            except Problem as problem:
                problems.append(problem)
    raise problems[0]


def _rows(found: Sequence[Record]) -> list[Record]:
    return [record for record in found if not record.is_comment and any(record.cells)]


def _usual_width(rows: Sequence[Record]) -> int:
    """The commonest number of cells. A tie goes to the earlier row."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0


def _sound_rows(found: Sequence[Record], count: int) -> list[Record]:
    """The rows that have enough numbers and the usual width."""
    rows = [row for row in _rows(found) if count_numbers(row.cells) >= count]
    width = _usual_width(rows)
    return [row for row in rows if len(row.cells) == width]


def _sample(rows: Sequence[Record], width: int) -> Floats:
    padded = [(row.cells + [""] * width)[:width] for row in rows]
    return np.array([list(map(_core.number, cells)) for cells in padded], float).reshape(-1, width)


def _lay_out(
    delimiter: str,
    found: list[Record],
    sound: list[Record],
    count: int,
    has_tabs: bool,
    request: Request,
) -> Layout:
    rows = _rows(found)
    if not any(are_like_data(row.cells) for row in rows) and not sound:
        raise Problem("found no rows of numbers: if there are some, try `skip_rows` or `delimiter`")
    cells = _usual_width(sound or rows)
    start = _start(rows, sound)
    above, preamble = [record for record in found if record.line < start], _preamble(found, sound)

    # A delimiter at the end of each line makes no column.
    filled = max(count_filled(row.cells) for row in sound or rows if len(row.cells) == cells)
    date = date_among(sound[0].cells) if sound and delimiter == " " else range(0)
    if request.columns and (len(date) == 2 or has_tabs):
        date = range(0)  # `columns` takes a day and a time for a column each, or goes by the tabs.
    dated_width = filled - len(date) + 1 if date else 0
    names, header_line = find_header(above, filled, cells, dated_width, count)
    width, joined, header = max(filled, len(names or ())), (0, 0), names
    if date and (names is None or len(names) == dated_width):
        if not request.counts_columns:
            joined, width = (date.start, date.stop), dated_width
            sound = [_joined(row, date) for row in sound]
        elif names:
            # Numbers count a date's words one by one. The names then only serve as a check.
            names = [*names[: date.start], *[""] * (len(date) - 1), *names[date.start :]]
            header = None

    sample = _sample(sound, width)
    if (lines := lines_of_a_matrix(sample, names, request)) > 1:
        choice = Choice(list(range(width)), [])
    elif names and len(names) < width:
        header, choice = one_name_short(names, sample, request)
        if any(row.is_comment and row.line == header_line for row in above):
            header = None  # Such a comment is good for a check, but not for naming the output.
    else:
        choice = choose(request, names, sample)
    if lines == 1 and starts_with_a_pose(sample):
        choice.remarks.append("every four lines look like one 4x4 pose: if so, use `input` pose")

    # What lies between the header and the first sound row may be data too.
    for row in (row for row in above if row.line > header_line):
        is_full = len(row.cells) >= width
        if row.is_comment:
            if not np.isnan(_sample([row], width)[:, choice.columns]).any():
                choice.remarks.append(
                    f"line {row.line} looks like data, but was taken for a comment"
                )
        elif are_units_or_rules(row.cells):
            continue
        elif header or (is_full and any(map(starts_as_a_number, row.cells))):
            start = min(start, row.line)
        elif is_full:
            choice.remarks.append(f"line {row.line} was taken for a title")
    return Layout(delimiter, width, choice, header, start, preamble, joined, lines)


def _start(rows: list[Record], sound: list[Record]) -> int:
    """The first line that may be data. Above the names of an attitude, that takes a number."""
    before = rows[: rows.index(sound[0])] if sound else []
    named = max((row.line for row in before[-3:] if groups(row.cells)), default=0)
    possible = (row for row in rows if row.line > named or count_numbers(row.cells))
    return next(row.line for row in possible if row in sound or are_like_data(row.cells))


def _joined(row: Record, date: range) -> Record:
    cells = row.cells.copy()
    cells[date.start : date.stop] = [" ".join(cells[date.start : date.stop])]
    return row._replace(cells=cells)


def _preamble(found: list[Record], sound: list[Record]) -> int:
    """The last line before two sound rows come together, or before the header above them."""
    for above, row, below in zip(found, found[1:], found[2:], strict=False):
        if row in sound and below in sound:
            return 0 if above in sound else above.line - (not are_like_data(above.cells))
    return 0
