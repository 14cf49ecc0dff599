"""What the files that name their frames have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .._core import Cells
from .._euler import eul2m
from .._types import Floats
from . import forms
from .forms import Matrices
from .lines import Rows
from .source import Source
from .table import Batch, Heading, Problem, Request, Table


class Kind(NamedTuple):
    """A kind of row: how many numbers give the matrix, how many it has in all, and the matrix."""

    used: int
    width: int
    matrices: Callable[[Floats], Matrices]


def quaternions(scalar_first: bool) -> Callable[[Floats], Matrices]:
    order = [1, 2, 3, 0] if scalar_first else slice(None)
    return lambda q: forms.matrices(q[:, order], "engineering")


def from_angles(matrices: Callable[..., Floats]) -> Callable[[Floats], Matrices]:
    return lambda angles: (matrices(*angles.T), lambda _: "an angle is not finite")


def euler_angles(a: int, b: int, c: int) -> Callable[[Floats], Matrices]:
    """Degrees about the axes a, b and c in turn, which move with the frame."""
    return from_angles(lambda x, y, z: eul2m(z, y, x, c, b, a, degrees=True))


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


def table(
    source: Source,
    request: Request,
    parts: Iterator[tuple[Heading, Kind, Rows]],
    remarks: list[str],
) -> Table:
    """The table of these rows, turned the way that was asked for."""

    def batch(heading: Heading, kind: Kind, rows: Rows) -> Batch:
        (r, reason), frames = kind.matrices(rows.numbers), [heading.from_frame, heading.to_frame]
        if _is_reversed(heading, request) != request.transpose:
            r, frames = r.swapaxes(1, 2), frames[::-1]
        carried = [rows.cells, *(Cells([frame]) for frame in frames)]
        return Batch(
            r, carried, rows.place, lambda k: rows.reason(k) or reason(k), source.done, heading
        )

    batches = (batch(*part) for part in parts)
    names = ["time", "from_frame", "to_frame"]
    return Table(names, batches, source.size, is_directed=True, remarks=remarks)


def _is_reversed(heading: Heading, request: Request) -> bool:
    if request.frames is None:
        return False
    own, asked = (
        [f.casefold() for f in x] for x in ([heading.from_frame, heading.to_frame], request.frames)
    )
    if asked not in (own, own[::-1]):
        raise Problem(
            f"a segment goes from {heading.from_frame} to {heading.to_frame}, "
            f"which are not --frames {','.join(request.frames)}"
        )
    return asked != own
