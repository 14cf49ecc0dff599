"""What the files that name their frames have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ..._core import Cells, Parser
from ..._euler import eul2m
from ..._types import Floats
from . import forms
from .decoding import Text
from .forms import Matrices
from .lines import Lines, Passage
from .rows import Rows, parse
from .source import Source
from .table import Batch, Heading, Job, Problem, Reason, Request, Table


class Kind(NamedTuple):
    """A kind of row: how many numbers give the matrix, how many it has in all, and the matrix."""

    used: int
    width: int
    matrices: Callable[[Floats], Matrices]
    # The numbers that come before those that are used.
    first: int = 0


class Run(NamedTuple):
    """Some rows of a segment. `rows` parses them, on any thread."""

    heading: Heading
    kind: Kind
    rows: Callable[[], Rows]


def quaternions(scalar_first: bool) -> Callable[[Floats], Matrices]:
    order = [1, 2, 3, 0] if scalar_first else slice(None)
    return lambda q: forms.matrices(q[:, order], "engineering")


def from_angles(matrices: Callable[..., Floats]) -> Callable[[Floats], Matrices]:
    """`matrices` takes three angles, and the library's options."""
    return lambda angles: (
        matrices(*angles.T, degrees=True, threads=1),
        lambda _: Reason("an angle is not finite"),
    )


def euler_angles(a: int, b: int, c: int) -> Callable[[Floats], Matrices]:
    """Degrees about the axes a, b and c in turn, which move with the frame."""
    return from_angles(lambda x, y, z, **options: eul2m(z, y, x, c, b, a, **options))


def sequence(keyword: str, value: str) -> tuple[int, int, int]:
    """The axes of a sequence such as 312 or ZXY."""
    digits = value.upper().translate(str.maketrans("XYZ", "123"))
    if len(digits) != 3 or set(digits) - set("123") or digits[1] in digits[::2]:
        raise Problem(f"{keyword} is {value!r}, which is no sequence of axes")
    return int(digits[0]), int(digits[1]), int(digits[2])


def note(metadata: dict[str, str], keyword: str, value: str) -> None:
    """Record a keyword. Comments add up, and any other may not change its mind."""
    if keyword == "COMMENT" and keyword in metadata:
        metadata[keyword] += f"\n{value}"
    elif metadata.setdefault(keyword, value).casefold() != value.casefold():
        raise Problem(f"{keyword} is given twice, as {metadata[keyword]!r} and as {value!r}")


def required(metadata: dict[str, str], keyword: str) -> str:
    if not metadata.get(keyword):
        raise Problem(f"{keyword} is missing, and is never assumed")
    return metadata[keyword]


def folded(value: str) -> str:
    """A value in which neither the case matters, nor whether words have blanks or underscores."""
    return re.sub(r"[\s_]+", "_", value.strip()).upper()


def named(own: tuple[str, str], keyword: str, request: Request) -> tuple[str, str]:
    """A segment's two frames. `frames` supplies any that `own` lacks, which `keyword` gives."""
    if all(own):
        return own
    if request.frames is None:
        raise Problem(
            f"{keyword} is missing, and is never assumed", remedy="`frames` can name the frames"
        )
    first, second = request.frames
    if folded(own[0]) == folded(second) or folded(own[1]) == folded(first):
        first, second = second, first
    return own[0] or first, own[1] or second


def rows_among_keywords(lines: Lines, kind: Kind, words: int = 1) -> Iterator[Callable[[], Rows]]:
    """What parses each block up to the next keyword. A row starts with a time of `words` words."""
    used = range(1 + kind.first, 1 + kind.first + kind.used)
    parser = Parser(ord(" "), 1 + kind.width, used, [0], (0, words))

    def rows(block: Passage) -> Rows:
        found, rest = parse(parser, kind.used, block)
        rest.check()
        return found

    return (partial(rows, block) for block in lines.blocks(until_keyword=True))


def table(source: Source, request: Request, runs: Callable[[Text], Iterator[Run]]) -> Table:
    """The table of the rows that `runs` finds in the text, turned the way that was asked for."""
    text = Text(source, request.encoding)

    def batch(run: Run) -> Batch:
        heading, rows = run.heading, run.rows()
        r, reason = run.kind.matrices(forms.as_asked(rows.numbers, request))
        frames = heading.from_frame, heading.to_frame
        if _is_reversed(heading, request) != request.transpose:
            r, frames = r.swapaxes(1, 2), frames[::-1]
        return Batch(
            r,
            [rows.cells, *(Cells([frame]) for frame in frames)],
            rows.place,
            lambda k: rows.reason(k) or reason(k),
            rows.done,
            heading=heading,
            frames=frames,
        )

    jobs: Iterator[Job] = (partial(batch, run) for run in runs(text))
    names = ["time", "from_frame", "to_frame"]
    return Table(names, jobs, source.size, is_directed=True, remarks=text.remarks)


def _is_reversed(heading: Heading, request: Request) -> bool:
    if request.frames is None:
        return False
    own = [folded(heading.from_frame), folded(heading.to_frame)]
    asked = list(map(folded, request.frames))
    if asked not in (own, own[::-1]):
        raise Problem(
            f"a segment goes from {heading.from_frame} to {heading.to_frame}, "
            f"which are not `frames` {','.join(request.frames)}"
        )
    return asked != own
