"""Lists of columns as a user spells them: numbers from 1, ranges and names."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...._names import bare
from ..table import Problem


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
            raise Problem(f"--columns {word} is not a column or a rising range within 1-{width}")
        return range(first - 1, last)
    if header is None:
        raise Problem(f"--columns names {word!r}, but there is no header: use numbers from 1")
    folded = word.casefold()
    for spell, wanted in ((str, word), (str.casefold, folded), (bare, folded)):
        if found := [column for column, name in enumerate(header) if spell(name) == wanted]:
            if len(found) > 1:
                raise Problem(f"--columns names {word!r}, but {len(found)} columns have that name")
            return found
    # q stands for q[1], q[2] and so on.
    if found := [k for k, name in enumerate(header) if name.casefold().startswith(f"{folded}[")]:
        return found
    raise Problem(f"--columns names {word!r}, but the header has {', '.join(header)}")
