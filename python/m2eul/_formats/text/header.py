"""Finds the names of the columns among the lines above the data."""

from __future__ import annotations

import math
import re

from ..._names import groups
from ..._types import Floats
from ..common import forms
from ..common.columns import Choice, WrongOrder, choose
from ..common.rows import Record
from ..common.table import Problem, Request
from .cells import are_units_or_rules, count_filled, count_numbers, starts_as_a_number, without_gaps

# As GRACE-FO's and OpenSim's files have.
_END = re.compile(r"^[# ]*end[ _]?(of[ _](\w+ )?)?header[\s,;]*?$", re.IGNORECASE | re.MULTILINE)
_LONGEST = 2**16


def without_marked_header(head: str) -> str:
    """Blank the lines down to a header's marked end, but for comments and an attitude's names."""
    if not (end := _END.search(head, 0, _LONGEST)):
        return head
    lines = [(x, re.split(r"[\s,;|]+", x.strip())) for x in head[: end.start()].split("\n")[:-1]]
    if 2 * sum(count_numbers(words) > max(2, len(words) / 2) for _, words in lines) > len(lines):
        return head  # These are the rows of another file.
    kept = (x if x[:1] in "#%" or groups(words) else "" for x, words in lines)
    return "\n".join([*kept, head[end.end() :]])


def find_header(
    above: list[Record], filled: int, most: int, dated_width: int, count: int
) -> tuple[list[str] | None, int]:
    """The names of the columns, and their line: the last that can be a header.

    One in a comment will do if there is no other. There are `filled` to `most` names, or one too
    few, or `dated_width` if a date has blanks in it. An attitude takes `count` of them.
    """
    for record in sorted(above, key=lambda record: (record.is_comment, -record.line)):
        names = record.cells[: count_filled(record.cells)]
        if len(names) > 1 and all(name[-1:] in (",", ";") for name in names[:-1]):
            names = [name.rstrip(",;") for name in names]  # A list, over columns parted by blanks.
        if len(names) > most or dated_width:  # As in "columns: time [s] ...", cut at its blanks.
            joined = re.sub(r"^[^\n]*:\n", "", "\n".join(names))
            names = re.sub(r"\n(?=[\[(])", " ", joined).split("\n")
        # Names that repeat, or a comment that is short, are likelier a title.
        is_varied = len(set(without_gaps(names))) >= max(count, len(names) / 2)
        is_short_comment = record.is_comment and len(names) < filled
        if (
            names
            and (len(names) == dated_width or filled - 1 <= len(names) <= most)
            and not (count_numbers(names) or starts_as_a_number(names[0]))
            and not are_units_or_rules(names)
            and ((is_varied and not is_short_comment) or groups(names))
        ):
            return names, record.line
    return None, 0


def one_name_short(names: list[str], sample: Floats, request: Request) -> tuple[list[str], Choice]:
    """R names no column of row labels, and others leave out the last. The numbers must tell."""
    readings, problems = [], []
    for header in (["", *names], [*names, ""]):
        try:
            choice = choose(request, header, sample)
        except Problem as problem:
            problems.append(problem)
        else:
            misfit = forms.misfit(sample[:, choice.columns])
            readings.append((math.inf if math.isnan(misfit) else misfit, header, choice))
    if len(readings) == 2 and readings[0][2].columns != readings[1][2].columns:
        readings.sort(key=lambda reading: reading[0])
        if not forms.fits_better(readings[0][0], readings[1][0]):
            raise Problem(
                f"the header has {len(names)} names for {len(names) + 1} columns, and either end "
                "could be the one without: add its name, or give `columns` by number"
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
