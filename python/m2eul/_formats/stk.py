"""Reads STK's attitude files (.a)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from .._euler import eul2m
from .._types import Floats
from .common import directed, forms
from .common.decoding import Text, has_mark
from .common.directed import Kind, Run, required
from .common.forms import Matrices
from .common.lines import Lines
from .common.rows import no_rows, records
from .common.source import Source
from .common.table import Heading, Problem, Request, Table, placing

_MARKS = re.compile(
    r"^[^\S\n]*(stk\.v\.\d|BEGIN\s+Attitude[^\S\n]*$)", re.IGNORECASE | re.MULTILINE
)
_KEYWORDS = {
    keyword.lower(): keyword
    for keyword in (
        *("BlockingFactor", "CentralBody", "CoordinateAxes", "CoordinateAxesEpoch"),
        *("InterpolationMethod", "InterpolationOrder", "NumberOfAttitudePoints"),
        *("ScenarioEpoch", "Sequence", "TimeFormat"),
    )
}


def _euler(metadata: dict[str, str]) -> Callable[[Floats], Matrices]:
    return directed.euler_angles(*directed.sequence("Sequence", required(metadata, "Sequence")))


def _yaw_pitch_roll(metadata: dict[str, str]) -> Callable[[Floats], Matrices]:
    """The columns are always about z, y and x. The turns are about the fixed axes."""
    a, b, c = directed.sequence("Sequence", required(metadata, "Sequence"))
    if a == c or not metadata["Sequence"].isdigit():
        raise Problem(f"Sequence is {metadata['Sequence']!r}, but must have each of 1, 2 and 3")
    return directed.from_angles(
        lambda *zyx, **options: eul2m(zyx[-a], zyx[-b], zyx[-c], a, b, c, **options)
    )


def _quaternions(scalar_first: bool) -> Callable[[dict[str, str]], Callable[[Floats], Matrices]]:
    return lambda _: directed.quaternions(scalar_first)


def _dcm(_: dict[str, str]) -> Callable[[Floats], Matrices]:
    return lambda numbers: forms.matrices(numbers, "matrix")


# What follows "AttitudeTime": the numbers that give the matrix, all the numbers, and their meaning.
_KINDS = {
    "quaternions": (4, 4, _quaternions(False)),
    "quatangvels": (4, 7, _quaternions(False)),
    "quatscalarfirst": (4, 4, _quaternions(True)),
    "eulerangles": (3, 3, _euler),
    "euleranglesandrates": (3, 6, _euler),
    "yprangles": (3, 3, _yaw_pitch_roll),
    "ypranglesandrates": (3, 6, _yaw_pitch_roll),
    "dcm": (9, 9, _dcm),
    "dcmangvels": (9, 12, _dcm),
}


def recognises(source: Source, request: Request) -> bool:
    return not request.is_for_a_table and has_mark(
        source, request.encoding, ("STK.", "BEGIN"), _MARKS
    )


def read(source: Source, request: Request) -> Table:
    return directed.table(source, request, lambda text: _runs(text, request))


def _words(lines: Lines) -> list[str]:
    """The words of the next line that is no comment. There are none at the end."""
    while (line := lines.peek()) is not None and line.startswith("#"):
        lines.skip()
    return re.split(r"\s#", line or "")[0].split()


def _is(words: list[str], *lower: str) -> bool:
    return [word.lower() for word in words[: len(lower)]] == list(lower)


def _runs(text: Text, request: Request) -> Iterator[Run]:
    lines, version, groups = Lines(text, request.workers), {}, 0
    # The lines at which other groups began that are still open, once there have been rows.
    opened: list[int] = []
    while words := _words(lines):
        if words[0].lower().startswith("stk.v."):
            version = {"Version": words[0]}
        elif _is(words, "begin", "attitude"):
            lines.skip()
            groups, opened = groups + 1, []
            yield from _group(lines, dict(version), request, text)
            continue
        elif groups:
            _pass_over(lines, words, opened)
        lines.skip()
    if not groups:
        raise Problem("the STK file has no BEGIN Attitude")
    if opened:
        raise Problem(f"line {opened[0]}: the group that begins here never ends")


def _pass_over(lines: Lines, words: list[str], opened: list[int]) -> None:
    """Other groups may follow the rows, but must not hide or cut off any more of them."""
    if _is(words, "begin"):
        opened.append(lines.number)
    elif _is(words, "end", "attitude") and opened:
        raise Problem(f"line {opened[0]}: the group that begins here never ends")
    elif _is(words, "end") and opened:
        opened.pop()
    elif not opened and re.match(r"[-+.\"]*\d", words[0]):
        raise lines.problem("this row is cut off from the others by a group or an END")


def _heading(metadata: dict[str, str], request: Request) -> Heading:
    axes = metadata.get("CoordinateAxes", "")
    is_body_named = axes or "BODY" in map(directed.folded, request.frames or ())
    frames = directed.named((axes, "body" if is_body_named else ""), "CoordinateAxes", request)
    time_format = metadata.get("TimeFormat", "EpSec")
    if time_format.lower() == "epsec":
        time_format = f"seconds from {metadata.get('ScenarioEpoch', 'the scenario epoch')}"
    return Heading(*frames, metadata, time_format)


def _group(lines: Lines, metadata: dict[str, str], request: Request, text: Text) -> Iterator[Run]:
    _read_keywords(lines, metadata)
    keyword = metadata["Format"] = _words(lines)[0]
    with placing(f"line {lines.number}"):
        if not (found := _KINDS.get(keyword.lower().removeprefix("attitudetime"))):
            raise Problem(f"{keyword} is not a kind of data that gives each attitude by itself")
        kind = Kind(*found[:2], found[2](metadata))
        heading = _heading(metadata, request)
    lines.skip()

    # A date ends with its time of day.
    time_words, before = 1, lines.rows
    if _words(lines) and metadata.get("TimeFormat", "EpSec").lower() != "epsec":
        first = records(f"{lines.peek()}\n", lines.number, " ", 1)
        cells = first[0].cells if first else []
        time_words = next((k for k, word in enumerate(cells, 1) if ":" in word), 1)
    yield Run(heading, kind, partial(no_rows, kind.used))
    for rows in directed.rows_among_keywords(lines, kind, time_words):
        yield Run(heading, kind, rows)

    count = lines.rows - before
    words, declared = _words(lines), metadata.get("NumberOfAttitudePoints", "")
    if words and not _is(words, "end", "attitude") and (not _is(words, "begin") or len(words) != 2):
        raise lines.problem(f"expected a row or END Attitude, not {' '.join(words)[:60]!r}")
    if not words and lines.ends_inside_a_number(" ", rows=1):
        raise Problem(f"line {lines.number - 1}: the file seems cut off: if not, add END Attitude")
    if declared.isdecimal() and len(declared) < 20 and int(declared) != count:
        fact = f"NumberOfAttitudePoints is {declared}, but there are {count}"
        if not words and count < int(declared):
            raise Problem(f"line {lines.number - 1}: the file is cut off: {fact}")
        text.remarks.append(f"{text.source.name}: {fact}, which were all read")


def _read_keywords(lines: Lines, metadata: dict[str, str]) -> None:
    """Read up to the line that names the kind of data. Groups on the way are passed over."""
    depth = 0
    while words := _words(lines):
        keyword, value = _KEYWORDS.get(words[0].lower(), words[0]), " ".join(words[1:])
        depth += _is(words, "begin") - _is(words, "end")
        if depth < 0 or (not depth and not keyword[0].isalpha()):
            raise lines.problem("expected a keyword such as AttitudeTimeQuaternions before this")
        if not depth and not _is(words, "end"):
            if keyword.lower().startswith("attitudetime"):
                return
            if "unit" in keyword.lower() and value.lower() not in ("deg", "degrees"):
                raise lines.problem(f"{keyword} is not known, and angles must be in degrees")
            with placing(f"line {lines.number}"):
                directed.note(metadata, keyword, value)
        lines.skip()
    raise Problem(f"line {lines.number - 1}: the file is cut off before its data")
