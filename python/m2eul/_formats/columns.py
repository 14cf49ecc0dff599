"""Which columns of a table hold the attitude, by their names, their numbers and what was asked."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._names import UNIT, Group, groups
from .._types import Array, Floats
from . import forms
from .forms import COUNTS
from .table import Problem, Request

TIME = re.compile(r"t|et|utc|epoch|date|time.*")
# What a set of names is more likely to be about than the attitude itself.
_ASIDE = re.compile(r"delta|reset|err|dot|rate|cov|std|sigma|var|bias|^d_?q")
_WRONG_HEADER = "If the header itself is wrong, add --ignore-names."

_BY_ROWS = [i + j for i in "012" for j in "012"]
_BY_COLUMNS = [j + i for i, j in map(tuple, _BY_ROWS)]


class Contradiction(Problem):
    """The header was understood, and does not agree with what was asked."""


class WrongOrder(Contradiction):
    """The right columns were asked for, in the wrong order."""


class Choice(NamedTuple):
    """The attitude's columns, in the order of its form, and what the user should hear of them."""

    columns: list[int]
    remarks: list[str]

    def others(self, width: int) -> list[int]:
        return sorted(set(range(width)) - set(self.columns))


def choose(request: Request, header: Sequence[str] | None, sample: Floats) -> Choice:
    """Choose for a table that starts with the rows of `sample`, which are NaN where not numbers."""
    return _Chooser(request, header, sample).choose()


def matrices(
    numbers: Array, request: Request, place: Callable[[int], str]
) -> tuple[Array, Callable[[int], str | None]]:
    """`forms.matrices` of the chosen columns. Sixteen must be a pose, and the right way round."""
    if numbers.shape[1] != 16:
        return forms.matrices(numbers, request.form)
    poses = numbers.reshape(-1, 4, 4)
    forms.check_poses(poses, request.transpose, place)
    good = forms.is_homogeneous(poses)
    r = np.where(good[:, None, None], poses[:, :3, :3], np.nan)
    return r, lambda row: None if good[row] else "the 4x4 matrix does not end in 0, 0, 0, 1"


def stem(name: str) -> str:
    return UNIT.sub("", name).casefold()


def _spelt(columns: Sequence[int]) -> str:
    """Columns as --columns takes them."""
    if list(columns) == list(range(columns[0], columns[0] + len(columns))):
        return f"{columns[0] + 1}-{columns[-1] + 1}"
    return ",".join(str(column + 1) for column in columns)


def _slots(count: int) -> list[int]:
    """Where the rotation is among the numbers of a matrix or a pose."""
    return [(3 if count == 9 else 4) * int(i) + int(j) for i, j in map(tuple, _BY_ROWS)]


def _in_order(group: Group, parts: Sequence[str]) -> list[int]:
    return [group.columns[group.parts.index(part)] for part in parts]


class _Chooser:
    def __init__(self, request: Request, header: Sequence[str] | None, sample: Floats) -> None:
        self.request, self.header, self.sample = request, header, sample
        self.form, self.width = request.form, sample.shape[1]
        self.counts = COUNTS[self.form]
        self.is_quaternion = self.counts == (4,)
        self.named = groups(header) if header and not request.ignore_names else []
        # Names can spell a set by chance, as r, x, y and z do. The numbers then say so.
        self.likely = [group for group in self.named if not self.misfit(group) > 0.2]
        self.remarks: list[str] = []

    def misfit(self, group: Group) -> float:
        columns = group.columns if group.is_quaternion else _in_order(group, _BY_ROWS)
        return forms.misfit(self.sample[:, list(columns)])

    def is_matrix(self, columns: list[int]) -> bool:
        """Nine numbers are no rotation by chance, whatever their names spell."""
        return len(columns) > 4 and forms.misfit(self.sample[:, columns]) < 1e-2

    def names(self, columns: Sequence[int]) -> str:
        assert self.header
        return ", ".join(self.header[column] for column in columns)

    def choose(self) -> Choice:
        count = next((count for count in self.counts if self.width - count in (0, 1)), 0)
        usual = list(range(self.width - count, self.width))
        own = [g for g in self.likely if g.is_quaternion == self.is_quaternion]
        if self.request.columns is not None:
            columns = self.asked(self.request.columns)
        elif own:
            columns = self.of_group(self.pick(own), usual)
        else:
            if not self.is_matrix(usual):
                self.suggest_another_form()
            columns = usual or self.refuse_width()
            self.check_spare_column(usual)
        columns = self.check(columns)
        if self.request.columns is None and (columns != usual or len(own) > 1):
            taken = sorted(columns)
            self.remarks.insert(0, f"took columns {_spelt(taken)} by name: {self.names(taken)}")
        return Choice(columns, self.remarks)

    def asked(self, text: str) -> list[int]:
        columns = [column for word in text.split(",") for column in self.find(word.strip())]
        if len(columns) not in self.counts or len(set(columns)) != len(columns):
            self.suggest_another_form(columns)
            raise Problem(
                f"--input {self.form} needs {self.counts[0]} different columns, "
                f"but --columns {text} gives {len(set(columns))} of {len(columns)}"
                + ": say which style of quaternion with --input"
                * (len(columns) == 4 < self.counts[0])
            )
        return columns

    def find(self, word: str) -> Sequence[int]:
        header, folded = self.header, word.casefold()
        if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", word):
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= self.width:
                raise Problem(
                    f"--columns {word} is not a column or a rising range within 1-{self.width}"
                )
            return range(first - 1, last)
        if header is None:
            raise Problem(f"--columns names {word!r}, but there is no header: use numbers from 1")
        for spell, wanted in ((str, word), (str.casefold, folded), (stem, folded)):
            if found := [column for column, name in enumerate(header) if spell(name) == wanted]:
                if len(found) > 1:
                    raise Problem(
                        f"--columns names {word!r}, but {len(found)} columns have that name"
                    )
                return found
        # q stands for q[1], q[2] and so on.
        if found := [
            k for k, name in enumerate(header) if name.casefold().startswith(f"{folded}[")
        ]:
            return found
        raise Problem(f"--columns names {word!r}, but the header has {', '.join(header)}")

    def best(self, candidates: list[Group]) -> list[Group]:
        """The sets of names that there is no good reason to pass over."""
        candidates = [g for g in candidates if not _ASIDE.search(g.stem)] or candidates
        candidates = [
            g for g in candidates if g.order or re.search("q|att|rot", g.stem)
        ] or candidates
        return [group for group in candidates if not self.is_beaten(group)] or candidates

    def is_beaten(self, group: Group) -> bool:
        """Of two sets that share a column at most one is real, and its numbers fit far better."""
        rivals = (g for g in self.likely if not set(g.columns).isdisjoint(group.columns))
        return any(self.misfit(group) > 1e-4 + 10 * self.misfit(rival) for rival in rivals)

    def pick(self, candidates: list[Group]) -> Group:
        if len(best := self.best(candidates)) > 1:
            raise Contradiction(
                f"the header names several attitudes, so pick one:{self.offers(best)}"
            )
        return best[0]

    def offers(self, candidates: list[Group]) -> str:
        """A line for each way to read each set of names, with the options that ask for it."""
        lines = []
        for group in candidates:
            names = self.names(group.columns)
            # Each way is a form, the parts in its order, and when it is the right one.
            if not group.is_quaternion:
                ways = [("matrix", _BY_ROWS, "")]
            elif group.order:
                form = group.order if group.order in COUNTS else "wxyz"
                negated = ", if its vector part is negated, as in CCSDS and much telemetry"
                ways = [(form, list(form), ""), ("engineering", list("xyzw"), negated)]
                if self.form == "engineering":
                    ways = [("engineering", list("xyzw"), "")]
            else:
                parts = sorted(group.parts)
                first, last = (
                    f", if {self.names(_in_order(group, [parts[k]]))} is the scalar"
                    for k in (0, -1)
                )
                ways = [("wxyz", parts, first), ("xyzw", parts, last)]
                ways.append(("engineering", parts, f"{last} and the vector part is negated"))
            for form, order, condition in ways:
                columns = _spelt(_in_order(group, order))
                lines.append(f"\n  --input {form} --columns {columns}   for {names}{condition}")
        return "".join(lines)

    def suggest_another_form(self, among: Sequence[int] = ()) -> None:
        """Refuse, if the header names the other kind of attitude."""
        others = [g for g in self.likely if g.is_quaternion != self.is_quaternion]
        if others := [g for g in others if set(g.columns) == set(among)] or self.best(others):
            what = (
                "a matrix" if self.is_quaternion else "a quaternion, whose style is never guessed"
            )
            raise Contradiction(f"the header names {what}. Use:{self.offers(others)}")

    def refuse_width(self) -> list[int]:
        fits = [form for form, counts in COUNTS.items() if self.width - counts[0] in (0, 1)]
        remedies = [f"say what they hold with --input {' or '.join(fits)}"] if fits else []
        if self.width > self.counts[0]:
            remedies.append("pick them with --columns")
        elif not fits and self.width > 4:
            remedies.append(
                "for a quaternion, give its style with --input and pick it with --columns"
            )
        raise Problem(
            f"the rows have {self.width} columns, but --input {self.form} takes {self.counts[0]}: "
            + (", or ".join(remedies) or "check --input and --delimiter")
        )

    def check_spare_column(self, usual: list[int]) -> None:
        """With no names to go by, a spare column is taken to be the first."""
        if (
            self.header
            and TIME.fullmatch(last := stem(self.header[-1]))
            and not self.request.ignore_names
        ):
            raise Problem(f"the last column is {last!r}: pick the attitude with --columns")
        if usual[0] and forms.misfit(self.sample[:, :-1]) < 1e-4:
            leading = _spelt(range(len(usual)))
            self.remarks.append(
                f"took columns {_spelt(usual)}, but {leading} would do too: see --columns"
            )

    def of_group(self, group: Group, usual: list[int]) -> list[int]:
        """The columns of a set of names, from left to right, with whatever else its form takes."""
        if set(group.columns) <= set(usual):
            return usual
        if len(group.columns) in self.counts:
            return list(group.columns)
        return sorted(_in_order(group, _BY_ROWS))

    def check(self, columns: list[int]) -> list[int]:
        """Refuse columns that their names contradict, or put them in the order that names give."""
        used = set(
            columns
            if self.is_quaternion or self.request.columns is None
            else (columns[slot] for slot in _slots(len(columns)))
        )
        for group in self.named:
            if self.is_quaternion and set(group.columns) == used and not self.is_beaten(group):
                return self.check_quaternion(group, columns)
            if not (self.is_quaternion or group.is_quaternion) and set(
                _in_order(group, _BY_ROWS)
            ) <= set(columns):
                return self.check_matrix(group, columns)
        touched = [group for group in self.likely if used & set(group.columns)]
        if touched and not (all(g.is_quaternion for g in touched) and self.is_matrix(columns)):
            raise Contradiction(
                f"columns {_spelt(columns)} are {self.names(columns)}, which is not one attitude. "
                f"Use:{self.offers(self.best(touched))}\n{_WRONG_HEADER}"
            )
        return columns

    def check_quaternion(self, group: Group, columns: list[int]) -> list[int]:
        given = "".join(group.parts[group.columns.index(column)] for column in columns)
        wanted = "wxyz" if self.form == "wxyz" else "xyzw"
        if group.order is None:
            # Either the first or the last may be the scalar, and the others are in order.
            parts = "".join(sorted(given))
            if given in (
                parts,
                parts[-1] + parts[:-1] if wanted == "wxyz" else parts[1:] + parts[0],
            ):
                scalar = self.names([columns[wanted.index("w")]])
                self.remarks.append(
                    f"the names {self.names(columns)} do not say which is the scalar: "
                    f"took {scalar}, by --input {self.form}"
                )
                return columns
        elif given == wanted or (given not in COUNTS and self.request.columns is None):
            return _in_order(group, wanted)
        raise WrongOrder(
            f"the header has {self.names(columns)}, which is not the order of --input {self.form}. "
            f"Use:{self.offers([group])}\n{_WRONG_HEADER}"
        )

    def check_matrix(self, group: Group, columns: list[int]) -> list[int]:
        request, slots = self.request, _slots(len(columns))
        named, given = _in_order(group, _BY_ROWS), [columns[slot] for slot in slots]
        is_by_columns = given == _in_order(group, _BY_COLUMNS)
        if (request.columns or request.transpose) and (given == named or is_by_columns):
            if is_by_columns or request.transpose:
                order = "columns" if request.transpose else "rows"
                result = (
                    "matrix" if is_by_columns == request.transpose else "transpose of the matrix"
                )
                self.remarks.append(
                    f"read {self.names(given)} by {order}, as the options say: "
                    f"that is the {result} that the names give"
                )
            return columns
        if request.columns:
            raise WrongOrder(
                f"--columns gives {self.names(given)}, which is a matrix neither by rows nor by "
                f"columns. Use:{self.offers([group])}\n{_WRONG_HEADER}"
            )
        if len(group.columns) == len(columns) == 16:
            return _in_order(group, sorted(group.parts))
        rest = (column for column in columns if column not in named)
        return [named[slots.index(k)] if k in slots else next(rest) for k in range(len(columns))]
