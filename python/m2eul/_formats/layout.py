"""Works out from the head of a text file how it is laid out.

Whatever might be a row of data is kept as one, so that it converts or is reported.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._names import groups
from .._types import Floats
from . import columns, forms
from .columns import Choice, Contradiction, WrongOrder
from .lines import Record, records
from .table import Problem, Request

# In order of preference. A space stands for any run of blanks.
_DELIMITERS = ";\t,| "
_SAMPLE_ROWS = 200

_LIKE_DATA = re.compile(r"[-+]?[.,]?\d")
_GAP = re.compile(r"|-+|\?|n/?a|nan|null|none|#.*", re.IGNORECASE)
_UNIT_OR_RULE = re.compile(
    r"|[-=_:+]+|[\[(].*[\])]|[mnuµ]?s|sec(onds?)?|utc|k?m|deg|rad|unitless|dimensionless",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"(?<!\S)(\d{1,2} [a-z]{3,9} \d{4}|\d{4} [a-z]{3,9} \d{1,2}|[a-z]{3,9} \d{1,2},? \d{4}"
    r"|\d+[-/.]\w+([-/.]\d+)?) \d{1,2}:\d\d\S*( [ap]m| utc| tdb)?(?!\S)",
    re.IGNORECASE,
)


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
    """The layout of a file whose text from `line` on starts with `head`."""
    declared = re.match(r'"?sep=([^\n"])', head)  # Excel's way to name the delimiter.
    named = request.delimiter or (declared[1] if declared and declared[1].isascii() else None)
    readings = {d: records(head, line, d, _SAMPLE_ROWS) for d in named or _DELIMITERS}

    # Too few numbers in a line may be one row of a matrix, or call for another --input.
    for count in (forms.COUNTS[request.form][0], 9, 4, 3):
        sound = {d: _sound_rows(reading, count) for d, reading in readings.items()}
        if count <= forms.COUNTS[request.form][0] and any(sound.values()):
            break

    def merit(delimiter: str) -> tuple[int, int]:
        rows = sound[delimiter]
        return len(rows), 0 if rows else _usual_width(_rows(readings[delimiter]))

    def is_padding(delimiter: str) -> bool:
        """Whether runs of tabs only line the columns up: none of them has a name or a number."""
        if delimiter != "\t" or (request.columns or "")[:1].isdigit():
            return False
        width = _usual_width(sound[delimiter])
        rows = [row.cells for row in readings[delimiter] if len(row.cells) == width]
        return not all(map(any, zip(*(row[: _filled(row)] or row for row in rows), strict=False)))

    best, problems = max(map(merit, readings)), []
    for delimiter in sorted(readings, key=is_padding):
        if merit(delimiter) == best:
            try:
                return _lay_out(
                    delimiter,
                    readings[delimiter],
                    sound[delimiter],
                    count,
                    bool(sound.get("\t")),
                    request,
                )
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


def _numbers(cells: Sequence[str]) -> int:
    return sum(_core.number(cell) is not None for cell in cells)


def _filled(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _sound_rows(found: Sequence[Record], count: int) -> list[Record]:
    """The rows that have enough numbers and the usual width."""
    rows = [row for row in _rows(found) if _numbers(row.cells) >= count]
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
    if not any(map(_is_like_data, rows)) and not sound:
        raise Problem("found no rows of numbers: if there are some, try --skip-rows or --delimiter")
    cells = _usual_width(sound or rows)
    start = _start(rows, sound)
    above, preamble = [record for record in found if record.line < start], _preamble(found, sound)

    # A delimiter at the end of each line makes no column.
    filled = max(_filled(row.cells) for row in sound or rows if len(row.cells) == cells)
    date = _date(sound) if delimiter == " " else range(0)
    if request.columns and (len(date) == 2 or has_tabs):
        date = range(0)  # --columns takes a day and a time for a column each, or goes by the tabs.
    dated_width = filled - len(date) + 1 if date else 0
    names, header_line = _header(above, filled, cells, dated_width, count)
    width, joined, header = max(filled, len(names or ())), (0, 0), names
    if date and (names is None or len(names) == dated_width):
        if not (request.columns or "")[:1].isdigit():
            joined, width = (date.start, date.stop), dated_width
            sound = [_joined(row, date) for row in sound]
        elif names:
            # Numbers count a date's words one by one. The names then only serve as a check.
            names = [*names[: date.start], *[""] * (len(date) - 1), *names[date.start :]]
            header = None

    sample = _sample(sound, width)
    if lines := _lines_of_a_matrix(sample, names, request):
        choice = Choice(list(range(width)), [])
    elif names and len(names) < width:
        header, choice = _one_name_short(names, sample, request)
        if any(row.is_comment and row.line == header_line for row in above):
            header = None  # Such a comment is good for a check, but not for naming the output.
    else:
        choice = columns.choose(request, names, sample)
    if width == 4 and not lines and _is_pose(sample):
        choice.remarks.append("every four lines look like one 4x4 pose: if so, use --input pose")

    for row in above:
        is_full = len(row.cells) >= width
        if row.is_comment:
            if (
                row.line > header_line
                and not np.isnan(_sample([row], width)[:, choice.columns]).any()
            ):
                choice.remarks.append(
                    f"line {row.line} looks like data, but was taken for a comment"
                )
        elif row.line <= header_line or all(map(_UNIT_OR_RULE.fullmatch, row.cells)):
            continue
        elif header or (is_full and any(map(_LIKE_DATA.match, row.cells))):
            start = min(start, row.line)
        elif is_full:
            choice.remarks.append(f"line {row.line} was taken for a title")
    return Layout(delimiter, width, choice, header, start, preamble, joined, lines or 1)


def _start(rows: list[Record], sound: list[Record]) -> int:
    """The first line that may be data. Above the names of an attitude, that takes a number."""
    before = rows[: rows.index(sound[0])] if sound else []
    named = max((row.line for row in before[-3:] if groups(row.cells)), default=0)
    possible = (row for row in rows if row.line > named or _numbers(row.cells))
    return next(row.line for row in possible if row in sound or _is_like_data(row))


def _date(rows: Sequence[Record]) -> range:
    """The words of the first row that make one date."""
    text = " ".join(cell.replace(" ", "_") for cell in rows[0].cells) if rows else ""
    if not (date := _DATE.search(text)):
        return range(0)
    return range(text.count(" ", 0, date.start()), text.count(" ", 0, date.end()) + 1)


def _joined(row: Record, date: range) -> Record:
    cells = row.cells.copy()
    cells[date.start : date.stop] = [" ".join(cells[date.start : date.stop])]
    return row._replace(cells=cells)


def _is_pose(sample: Floats) -> bool:
    """Whether rows of four numbers start with a 4x4 pose."""
    first = sample[None, :4]
    return (
        len(sample) > 3
        and forms.is_homogeneous(first)[0]
        and forms.misfit(first.reshape(1, 16)) < 0.2
    )


def _lines_of_a_matrix(sample: Floats, names: list[str] | None, request: Request) -> int:
    """How many lines make one matrix or pose, if they hold one row each. Otherwise 0."""
    width = sample.shape[1]
    if request.form not in ("matrix", "pose") or request.columns or width not in (3, 4):
        return 0
    if width == 4 and names and groups(names) and not request.ignore_names:
        return 0
    if width == 4 and _is_pose(sample):
        return 4
    if width == 3:
        return 3 * (request.form == "matrix")
    if (
        request.form == "matrix"
        and len(sample) > 2
        and forms.misfit(sample[:3].reshape(1, 12)) < 1e-3
    ):
        raise Problem("every three lines look like one 3x4 pose: if they are, use --input pose")
    return 3 * (request.form == "pose")


def _one_name_short(names: list[str], sample: Floats, request: Request) -> tuple[list[str], Choice]:
    """R names no column of row labels, and others leave out the last. The numbers must tell."""
    readings, problems = [], []
    for header in (["", *names], [*names, ""]):
        try:
            choice = columns.choose(request, header, sample)
        except Problem as problem:
            problems.append(problem)
        else:
            misfit = forms.misfit(sample[:, choice.columns])
            readings.append((math.inf if math.isnan(misfit) else misfit, header, choice))
    if len(readings) == 2 and readings[0][2].columns != readings[1][2].columns:
        readings.sort(key=lambda reading: reading[0])
        if not readings[1][0] > 1e-4 + 10 * readings[0][0]:
            raise Problem(
                f"the header has {len(names)} names for {len(names) + 1} columns, and either end "
                "could be the one without: add its name, or give --columns by number"
            )
    elif len(readings) < 2:
        # A reading that only passes since its names spell nothing does not outweigh a wrong order.
        worst = max(problems, key=lambda problem: isinstance(problem, WrongOrder))
        is_named = any(
            set(group.columns) <= set(choice.columns)
            for _, header, choice in readings
            for group in groups(header)
        )
        if not readings or (isinstance(worst, WrongOrder) and not is_named):
            raise worst
    return readings[0][1:]


def _preamble(found: list[Record], sound: list[Record]) -> int:
    """The last line before two sound rows come together, or before the header above them."""
    for above, row, below in zip(found, found[1:], found[2:], strict=False):
        if row in sound and below in sound:
            return 0 if above in sound else above.line - (not _is_like_data(above))
    return 0


def _is_like_data(row: Record) -> bool:
    """Whether most cells start as numbers and dates do. The first cell breaks a tie."""
    votes = [bool(_LIKE_DATA.match(cell)) for cell in row.cells if not _GAP.fullmatch(cell)]
    return bool(votes) and 2 * sum(votes) + votes[0] > len(votes)


def _header(
    above: list[Record], filled: int, most: int, dated_width: int, count: int
) -> tuple[list[str] | None, int]:
    """The names of the columns, and their line: the last that can be a header.

    One in a comment will do if there is no other. There are `filled` to `most` names, or one too
    few, or `dated_width` if a date has blanks in it.
    """
    for record in sorted(above, key=lambda record: (record.is_comment, -record.line)):
        names = record.cells[: _filled(record.cells)]
        if len(names) > most or dated_width:  # As in "columns: time [s] ...", cut at its blanks.
            joined = re.sub(r"^[^\n]*:\n", "", "\n".join(names))
            names = re.sub(r"\n(?=[\[(])", " ", joined).split("\n")
        words = {name for name in names if not _GAP.fullmatch(name)}
        # Names that repeat, or a comment that is short, are likelier a title.
        is_short_comment = record.is_comment and len(names) < filled
        is_plain = len(words) >= max(count, len(names) / 2) and not is_short_comment
        if (
            names
            and (len(names) == dated_width or filled - 1 <= len(names) <= most)
            and not (_numbers(names) or _LIKE_DATA.match(names[0]))
            and not all(map(_UNIT_OR_RULE.fullmatch, names))
            and (is_plain or groups(names))
        ):
            return names, record.line
    return None, 0
