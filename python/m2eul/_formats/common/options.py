"""Columns as a user asks for them: by numbers from 1, ranges and names, and what to ask for
instead. Following that advice must never misread."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..._names import BY_ROWS, Group, bare
from .forms import COUNTS
from .table import Problem


def offers(candidates: Sequence[Group], header: Sequence[str], asked: str) -> str:
    """A line for each way to read each set of names, with the options that ask for it."""
    lines = []
    for group in candidates:
        names = ", ".join(header[column] for column in group.columns)
        for form, parts, condition in _ways(group, header, asked):
            options = f"`input` {form} `columns` {spelt(group.at(parts))}"
            lines.append(f"\n  {options}   for {names}{condition}")
    return "".join(lines)


def _ways(
    group: Group, header: Sequence[str], asked: str
) -> Iterator[tuple[str, Sequence[str], str]]:
    """Each form that the names may be in, its parts in order, and when it is the right one."""
    if not group.is_quaternion:
        yield "matrix", BY_ROWS, ""
    elif group.order is None:
        parts = sorted(group.parts)
        first, *_, last = (f", if {header[column]} is the scalar" for column in group.at(parts))
        yield "wxyz", parts, first
        yield "xyzw", parts, last
        yield "engineering", parts, f"{last} and the vector part is negated"
    elif asked == "engineering":
        yield asked, "xyzw", ""
    else:
        form = group.order if group.order in COUNTS else "wxyz"
        negated = ", if its vector part is negated, as in CCSDS and much telemetry"
        yield form, form, ""
        yield "engineering", "xyzw", negated


def wrong_width(width: int, asked: str) -> str:
    """For rows that have no names to go by, and too few or too many columns."""
    wanted = COUNTS[asked][0]
    fits = [form for form, counts in COUNTS.items() if width - counts[0] in (0, 1)]
    remedies = [f"say what they hold with `input` {' or '.join(fits)}"] if fits else []
    if width > wanted:
        remedies.append("pick them with `columns`")
    elif not fits and width > 4:
        remedies.append("for a quaternion, give its style with `input` and pick it with `columns`")
    remedy = ", or ".join(remedies) or "check `input` and `delimiter`"
    return f"the rows have {width} columns, but `input` {asked} takes {wanted}: {remedy}"


def spelt(columns: Sequence[int]) -> str:
    if list(columns) == list(range(columns[0], columns[0] + len(columns))):
        return f"{columns[0] + 1}-{columns[-1] + 1}"
    return ",".join(str(column + 1) for column in columns)


def parse(text: str, header: Sequence[str] | None, width: int) -> list[int]:
    return [column for word in text.split(",") for column in _find(word.strip(), header, width)]


def _find(word: str, header: Sequence[str] | None, width: int) -> Sequence[int]:
    if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= width:
            raise Problem(f"`columns` {word} is not a column or a rising range within 1-{width}")
        return range(first - 1, last)
    if header is None:
        raise Problem(f"`columns` names {word!r}, but there is no header: use numbers from 1")
    folded = word.casefold()
    for spell, wanted in ((str, word), (str.casefold, folded), (bare, folded)):
        if found := [column for column, name in enumerate(header) if spell(name) == wanted]:
            if len(found) > 1:
                raise Problem(f"`columns` names {word!r}, but {len(found)} columns have that name")
            return found
    # q stands for q[1], q[2] and so on.
    if found := [k for k, name in enumerate(header) if name.casefold().startswith(f"{folded}[")]:
        return found
    raise Problem(f"`columns` names {word!r}, but the header has {', '.join(header)}")
