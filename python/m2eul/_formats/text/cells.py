"""What the cells of a line look like: data, units or a date."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ... import _core

_LIKE_NUMBER = re.compile(r"[-+]?[.,]?\d")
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


def count_numbers(cells: Sequence[str]) -> int:
    return sum(_core.number(cell) is not None for cell in cells)


def count_filled(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def without_gaps(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if not _GAP.fullmatch(cell)]


def starts_as_a_number(cell: str) -> bool:
    """Dates do too."""
    return bool(_LIKE_NUMBER.match(cell))


def are_like_data(cells: Sequence[str]) -> bool:
    """Whether most start as numbers do. The first breaks a tie."""
    votes = list(map(starts_as_a_number, without_gaps(cells)))
    return bool(votes) and 2 * sum(votes) + votes[0] > len(votes)


def are_units_or_rules(cells: Sequence[str]) -> bool:
    return all(map(_UNIT_OR_RULE.fullmatch, cells))


def date_among(words: Sequence[str]) -> range:
    """The first of the words that together make a date, if any do."""
    text = " ".join(word.replace(" ", "_") for word in words)
    if not (date := _DATE.search(text)):
        return range(0)
    return range(text.count(" ", 0, date.start()), text.count(" ", 0, date.end()) + 1)
