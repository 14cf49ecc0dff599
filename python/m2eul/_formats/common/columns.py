"""Which columns of a table hold the attitude, by their names, their numbers and what was asked."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._names import BY_COLUMNS, BY_ROWS, TIME, Group, bare, groups
from ..._types import Floats
from . import forms, options
from .forms import COUNTS
from .options import spelt
from .table import Problem, Request

# What a set of names is more likely to be about than the attitude itself.
# It is a word, which may be run together with one for the attitude: "qdot", but not "calibrated".
_OF = r"(q|quat[a-z]*|att|attitude|rot|body|ang|dcm|r)?"
_WORDS = "delta|reset|err(or)?|d?dot|rate|cov(ar(iance)?)?|std(d?ev)?|sigma|var(iance)?|bias"
_ASIDE = re.compile(rf"(?<![a-z]){_OF}({_WORDS})s?{_OF}(?![a-z])|^d_?q")
_LIKE_ATTITUDE = re.compile("q|att|rot")
_LIKE_QUATERNION = re.compile(r"(?<![a-z])q(uat[a-z]*)?(?![a-z])", re.IGNORECASE)
_ANGLE = re.compile(
    r"(?<![a-z])(roll|pitch|yaw|heading|phi|theta|psi|euler|angles?|ra|dec|twist|deg|rad)(?![a-z])"
)
_WRONG_HEADER = "If the header itself is wrong, add `ignore_names`."


class Contradiction(Problem):
    """The header was understood, and does not agree with what was asked."""


class WrongOrder(Contradiction):
    """The right columns were asked for, in the wrong order."""


class Choice(NamedTuple):
    """The attitude's columns, in the order of its form, and what the user should hear of them."""

    columns: list[int]
    remarks: list[str]
    # Whether their names say that they are an attitude.
    is_named: bool = False

    def others(self, width: int) -> list[int]:
        return sorted(set(range(width)) - set(self.columns))


def choose(request: Request, header: Sequence[str] | None, sample: Floats) -> Choice:
    """Choose for a table that starts with the rows of `sample`, which are NaN where not numbers."""
    if request.is_a_time:
        return Choice([], [])
    return _Chooser(request, header or [], sample).choose()


def _slots(count: int) -> list[int]:
    """Where the rotation is among the numbers of a matrix or a pose."""
    return [(3 if count == 9 else 4) * i + j for i in range(3) for j in range(3)]


class _Chooser:
    def __init__(self, request: Request, header: Sequence[str], sample: Floats) -> None:
        self.request, self.header, self.sample = request, header, sample
        self.form, self.width = request.form, sample.shape[1]
        self.counts = COUNTS[self.form]
        self.is_quaternion = self.counts == (4,)
        self.named = [] if request.ignore_names else groups(header)
        # Names can spell a set by chance, as r, x, y and z do. The numbers then say so.
        self.likely = [group for group in self.named if not self.misfit(group) > 0.2]
        # Nor is a covariance the attitude, if something else is named and its numbers do not fit.
        if not all(map(self.is_aside, self.likely)):
            self.likely = [
                group
                for group in self.likely
                if not self.is_aside(group) or self.misfit(group) < 1e-2
            ]
        self.remarks: list[str] = []

    def choose(self) -> Choice:
        if self.request.columns is not None:
            return self.choice(self.check(self.asked(self.request.columns)))
        count = next((count for count in self.counts if self.width - count in (0, 1)), 0)
        usual = list(range(self.width - count, self.width))
        own = [group for group in self.likely if group.is_quaternion == self.is_quaternion]
        columns = self.check(self.by_name(own, usual) if own else self.by_position(usual))
        if columns != usual or len(own) > 1:
            taken = sorted(columns)
            self.remarks.insert(0, f"took columns {spelt(taken)} by name: {self.names(taken)}")
        return self.choice(columns)

    def choice(self, columns: list[int]) -> Choice:
        is_named = any(set(group.columns) == set(columns) for group in self.named)
        return Choice(columns, self.remarks, is_named)

    def asked(self, text: str) -> list[int]:
        columns = options.parse(text, self.header or None, self.width)
        self.refuse_angles(columns)
        if len(columns) in self.counts and len(set(columns)) == len(columns):
            return columns
        self.suggest_another_form(columns)
        fault = (
            f"`input` {self.form} needs {self.counts[0]} different columns, "
            f"but `columns` {text} gives {len(set(columns))} of {len(columns)}"
        )
        if len(columns) == 4 and not self.is_quaternion:
            fault += ": say which style of quaternion with `input`"
        raise Problem(fault)

    def by_name(self, candidates: list[Group], usual: list[int]) -> list[int]:
        """The columns of the one best set, from left to right, with what else its form takes."""
        group, *rivals = best = self.best(candidates)
        if rivals:
            raise Contradiction(
                f"the header names several attitudes, so pick one:{self.offers(best)}"
            )
        if set(group.columns) <= set(usual):
            return usual
        if len(group.columns) in self.counts:
            return list(group.columns)
        return sorted(group.at(BY_ROWS))

    def by_position(self, usual: list[int]) -> list[int]:
        """With no names to go by, a spare column is taken to be the first."""
        if not self.is_matrix(usual):
            self.suggest_another_form()
        self.refuse_angles(usual or range(self.width))
        if not usual:
            raise Problem(options.wrong_width(self.width, self.form))
        for column in usual if self.header and not self.request.ignore_names else ():
            if TIME.fullmatch(name := bare(self.header[column])):
                place = "the last column" if column == self.width - 1 else f"column {column + 1}"
                raise Problem(f"{place} is {name!r}: pick the attitude with `columns`")
        if usual[0] and forms.misfit(self.sample[:, :-1]) < 1e-4:
            leading = spelt(range(len(usual)))
            self.remarks.append(
                f"took columns {spelt(usual)}, but {leading} would do too: see `columns`"
            )
        return usual

    def refuse_angles(self, columns: Sequence[int]) -> None:
        """Three small angles and a time can pass for a quaternion."""
        if self.request.ignore_names or not self.header:
            return
        spelling = {column for group in self.named for column in group.columns}
        angles = [k for k, name in enumerate(self.header) if _ANGLE.search(name.casefold())]
        angles = [
            k for k in angles if k not in spelling and not _LIKE_QUATERNION.search(self.header[k])
        ]
        if (
            len(angles) >= 3
            and not set(angles).isdisjoint(columns)
            and not self.is_matrix(list(columns))
        ):
            raise Contradiction(
                f"the columns {self.names(angles)} are angles, not a matrix or a quaternion: "
                "in Python, m2eul.from_euler takes those. If other columns hold the attitude, "
                f"pick them with `input` and `columns`. {_WRONG_HEADER}"
            )

    def suggest_another_form(self, among: Sequence[int] = ()) -> None:
        """Refuse, if the header names the other kind of attitude."""
        others = [g for g in self.likely if g.is_quaternion != self.is_quaternion]
        if others := [g for g in others if set(g.columns) == set(among)] or self.best(others):
            what = (
                "a matrix" if self.is_quaternion else "a quaternion, whose style is never guessed"
            )
            raise Contradiction(f"the header names {what}. Use:{self.offers(others)}")

    def check(self, columns: list[int]) -> list[int]:
        """Refuse columns that their names contradict, or put them in the order that names give."""
        used = set(columns)
        if self.request.columns is not None and not self.is_quaternion:
            used = {columns[slot] for slot in _slots(len(columns))}
        for group in (g for g in self.named if g.is_quaternion == self.is_quaternion):
            if group.is_quaternion:
                if set(group.columns) == used and not self.is_beaten(group):
                    return self.check_quaternion(group, columns)
            elif set(group.at(BY_ROWS)) <= set(columns):
                return self.check_matrix(group, columns)
        touched = [group for group in self.likely if used & set(group.columns)]
        if touched and not (all(g.is_quaternion for g in touched) and self.is_matrix(columns)):
            raise Contradiction(
                f"columns {spelt(columns)} are {self.names(columns)}, which is not one attitude. "
                f"Use:{self.offers(self.best(touched))}\n{_WRONG_HEADER}"
            )
        return columns

    def check_quaternion(self, group: Group, columns: list[int]) -> list[int]:
        given = "".join(group.parts[group.columns.index(column)] for column in columns)
        wanted = "wxyz" if self.form == "wxyz" else "xyzw"
        if group.order is None:
            # Either the first or the last may be the scalar, and the others are in order.
            parts = "".join(sorted(given))
            moved = parts[-1] + parts[:-1] if wanted == "wxyz" else parts[1:] + parts[0]
            if given in (parts, moved):
                scalar = self.header[columns[wanted.index("w")]]
                self.remarks.append(
                    f"the names {self.names(columns)} do not say which is the scalar: "
                    f"took {scalar}, by `input` {self.form}"
                )
                return columns
        elif given == wanted or (given not in COUNTS and self.request.columns is None):
            return group.at(wanted)
        raise WrongOrder(
            f"the header has {self.names(columns)}, which is not the order of `input` {self.form}. "
            f"Use:{self.offers([group])}\n{_WRONG_HEADER}"
        )

    def check_matrix(self, group: Group, columns: list[int]) -> list[int]:
        request, slots = self.request, _slots(len(columns))
        named, given = group.at(BY_ROWS), [columns[slot] for slot in slots]
        is_by_columns = given == group.at(BY_COLUMNS)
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
                f"`columns` gives {self.names(given)}, which is a matrix neither by rows nor by "
                f"columns. Use:{self.offers([group])}\n{_WRONG_HEADER}"
            )
        if len(group.columns) == len(columns) == 16:
            return group.at(sorted(group.parts))
        rest = (column for column in columns if column not in named)
        return [named[slots.index(k)] if k in slots else next(rest) for k in range(len(columns))]

    def best(self, candidates: list[Group]) -> list[Group]:
        """The sets of names that there is no good reason to pass over."""
        kept = [g for g in candidates if not self.is_aside(g)] or candidates
        kept = [g for g in kept if g.order or _LIKE_ATTITUDE.search(g.stem)] or kept
        return [g for g in kept if not self.is_beaten(g)] or kept

    def is_aside(self, group: Group) -> bool:
        parted = re.sub("(?<=[a-z])(?=[A-Z])", " ", self.header[group.columns[0]]).casefold()
        return bool(_ASIDE.search(group.stem) or _ASIDE.search(parted))

    def is_beaten(self, group: Group) -> bool:
        """Of two sets that share a column at most one is real, and its numbers fit far better."""
        rivals = (g for g in self.likely if not set(g.columns).isdisjoint(group.columns))
        return any(forms.fits_better(self.misfit(rival), self.misfit(group)) for rival in rivals)

    def misfit(self, group: Group) -> float:
        columns = list(group.columns) if group.is_quaternion else group.at(BY_ROWS)
        return forms.misfit(forms.as_asked(self.sample[:, columns], self.request))

    def is_matrix(self, columns: list[int]) -> bool:
        """Nine numbers are no rotation by chance, whatever their names spell."""
        return len(columns) in (9, 12, 16) and forms.misfit(self.sample[:, columns]) < 1e-2

    def names(self, columns: Sequence[int]) -> str:
        return ", ".join(self.header[column] for column in columns)

    def offers(self, candidates: list[Group]) -> str:
        return options.offers(candidates, self.header, self.form)
