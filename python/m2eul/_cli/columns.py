"""Which columns of a table hold the attitude."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from .arguments import Arguments
from .conventions import FORMS
from .report import Problem

# A name's unit, as in "q_w [-]".
_UNIT = re.compile(r"\s*[\[(][^\[(]*[\])]$")
_TIME = re.compile(r"t|et|utc|epoch|date|time.*")


def choose(arguments: Arguments, width: int, header: Sequence[str] | None) -> list[int]:
    """The indices of the attitude's columns, among `width` that may have a `header`."""
    form, count = arguments.input, arguments.count
    if arguments.columns is not None:
        words = arguments.columns.split(",")
        columns = [column for word in words for column in _find(word.strip(), width, header)]
        if len(columns) != count or len(set(columns)) != count:
            raise Problem(
                f"--input {form} needs {count} different columns, "
                f"but --columns {arguments.columns} gives {len(set(columns))} of {len(columns)}"
            )
        return columns
    if width not in (count, count + 1):
        raise Problem(misfit(arguments, width))
    if header:
        _check_names([_stem(name) for name in header[-count:]], form)
    return list(range(width - count, width))


def misfit(arguments: Arguments, width: int) -> str:
    """Say that rows of this width are not the form that was asked for."""
    fits = [form for form, shape in FORMS.items() if width - math.prod(shape) in (0, 1)]
    remedies = [f"say what they hold with --input {' or '.join(fits)}"] if fits else []
    if width > arguments.count:
        remedies.append("pick them with --columns")
    return (
        f"the rows have {width} columns, but --input {arguments.input} takes {arguments.count}: "
        + (", or ".join(remedies) or "check --input and --delimiter")
    )


def _stem(name: str) -> str:
    return _UNIT.sub("", name).casefold()


def _find(word: str, width: int, header: Sequence[str] | None) -> Sequence[int]:
    if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word):
        first, last = int(span[1]), int(span[2] or span[1])
        if not 1 <= first <= last <= width:
            raise Problem(f"--columns {word} is not a column or a rising range within 1-{width}")
        return range(first - 1, last)
    if header is None:
        raise Problem(f"--columns names {word!r}, but there is no header: use numbers from 1")
    for names, wanted in (
        (header, word),
        ([name.casefold() for name in header], word.casefold()),
        ([_stem(name) for name in header], word.casefold()),
    ):
        if found := [column for column, name in enumerate(names) if name == wanted]:
            if len(found) > 1:
                raise Problem(f"--columns names {word!r}, but {len(found)} columns have that name")
            return found
    raise Problem(f"--columns names {word!r}, but the header has {', '.join(header)}")


def _check_names(names: list[str], form: str) -> None:
    """Refuse a header that contradicts the columns that would be assumed."""
    order = "".join(name[-1:] for name in names)
    assumed = "wxyz" if form == "wxyz" else "xyzw"
    if sorted(order) == sorted(assumed) and order != assumed:
        raise Problem(
            f"the header has {', '.join(names)}, which is not the order of --input {form}: "
            "change --input, or give the order with --columns"
        )
    if _TIME.fullmatch(names[-1]):
        raise Problem(f"the last column is {names[-1]!r}: pick the attitude with --columns")
