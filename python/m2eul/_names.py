"""Finds the quaternions, matrices and times among the names of a table's columns."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

# The spellings of w, x, y and z. Digits alone may just count columns, so they need a hint.
_SPELLINGS = [
    (scalar, *vector)
    for vector in ("xyz", "ijk", "123")
    for scalar in ("w", "s", "r", "c", "0", "scalar", "real")
] + [tuple("4xyz")]
_ORDERS = ("wxyz", "xyzw", "0123", "1234")
_HINT = re.compile(r"(?<![a-z])q|quat|att|orient|rot|^(e|b|beta|lambda)\W*_?\0")
_PART = re.compile(r"(?=(scalar|real|[wxyzsrijkc]|(?<!\d)\d(?!\d)))")
_INDICES = re.compile(r"(?=([0-4xyz])([\W_]{0,3}c?)([0-4xyz])(?!\d))")

# A unit at the end of a name, as in "q_w [-]". What is in brackets in "q[x]" is no unit.
_UNIT = re.compile(r"\s+[\[(][^\[(]*[\])]$|[\[(](|-|[^\[(,]{2,})[\])]$")

TIME = re.compile(r"t|et|utc|epoch|date|time.*")

# The parts of a rotation matrix.
BY_ROWS = [i + j for i in "012" for j in "012"]
BY_COLUMNS = [j + i for i in "012" for j in "012"]


def bare(name: str) -> str:
    """A name without its unit or its case."""
    return _UNIT.sub("", name).casefold()


def element(name: str, index: tuple[int, ...]) -> str:
    """What to call one number of a column of arrays, such as r[1][3]."""
    return name + "".join(f"[{i + 1}]" for i in index)


class Group(NamedTuple):
    """Columns whose names differ only in a part.

    `parts` says what each is. In a quaternion that is "w", "x", "y" or "z", or a digit where the
    names leave open which is the scalar. In a matrix it is a row and a column from 0, as in "01".
    """

    columns: tuple[int, ...]
    parts: tuple[str, ...]
    # What the names have in common.
    stem: str

    @property
    def is_quaternion(self) -> bool:
        return len(self.parts) == 4

    @property
    def order(self) -> str | None:
        """A quaternion's parts from left to right, such as "xyzw", if the names tell."""
        return "".join(self.parts) if "w" in self.parts else None

    def at(self, parts: Sequence[str]) -> list[int]:
        """The columns of these parts."""
        return [self.columns[self.parts.index(part)] for part in parts]


def groups(names: Sequence[object]) -> list[Group]:
    """Every quaternion and matrix that `names` spell, from left to right."""
    quaternions, matrices = defaultdict(list), defaultdict(list)
    for column, name in enumerate(str(name).casefold().strip() for name in names):
        for text in {name, bare(name)}:
            for part in _PART.finditer(text):
                quaternions[f"{text[: part.start()]}\0{text[part.end(1) :]}"].append(
                    (column, part[1])
                )
            for pair in _INDICES.finditer(text):
                stem = f"{text[: pair.start()]}\0{pair[2]}\0{text[pair.end(3) :]}"
                matrices[stem].append((column, pair[1] + pair[3]))
    found = [g for stem, members in quaternions.items() for g in _quaternions(stem, members)]
    # Two digits may also just count, as in cov0 to cov35. No row and column would be 1 and 9.
    spelt = {str(name).casefold().strip() for name in names}
    counters = {stem for stem in matrices if stem.replace("\0\0", "19") in spelt}
    for stem, members in matrices.items():
        if stem not in counters:
            found += _matrices(stem, members)
    return sorted({group.columns: group for group in sorted(found, reverse=True)}.values())


def _quaternions(stem: str, members: list[tuple[int, str]]) -> Iterator[Group]:
    present = {part for _, part in members}
    if len(present) < 4:
        return
    spelt = [dict(zip(s, "wxyz", strict=True)) for s in _SPELLINGS if present.issuperset(s)]
    if present.issuperset("123") and not present.isdisjoint("56789"):
        return
    if present == set("1234") or (present == set("0123") and not _HINT.search(stem)):
        spelt = [{digit: digit for digit in present}]
    elif present == set("01234"):
        return
    for meanings in spelt[:1]:
        usable = [(column, meanings[part]) for column, part in members if part in meanings]
        # Where names repeat, a quaternion is four in a row, with the scalar at one end. So
        # is one whose parts could be mere letters and numbers.
        for start in range(len(usable) - 3):
            columns, parts = zip(*usable[start : start + 4], strict=True)
            is_apart = (
                columns[-1] - columns[0] > 3 and "w" not in meanings and not _HINT.search(stem)
            )
            if not is_apart and (len(usable) == 4 or "".join(parts) in _ORDERS):
                yield Group(columns, parts, stem)


def _matrices(stem: str, members: list[tuple[int, str]]) -> Iterator[Group]:
    present = {part for _, part in members}
    for labels in ("0123", "1234", "xyz"):
        if present.issuperset(map("".join, product(labels[:3], repeat=2))):
            usable = [(column, part) for column, part in members if set(part) <= set(labels)]
            size = len({part for _, part in usable})
            for start in range(0, len(usable), size):
                columns, parts = zip(*usable[start : start + size], strict=True)
                if len(set(parts)) == size:
                    places = (f"{labels.index(i)}{labels.index(j)}" for i, j in parts)
                    yield Group(columns, tuple(places), stem)
            return
