"""The angles that the command writes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from .._euler import as_euler, m2eul, m2pointing

if TYPE_CHECKING:
    from .._types import Array, Floats


class Convention(NamedTuple):
    """Three angles: their names, and `factor(r, out, **options)`, which fills (n, 3) with them."""

    title: str
    names: tuple[str, ...]
    factor: Callable[..., object]
    # Whether gimbal lock is at 0 and half a turn, rather than a quarter turn either way.
    is_proper: bool
    # Whether its matrices turn vectors, and so are the transposes of those that turn frames.
    turns_vectors: bool = False
    # Whether the first and last angles run from 0 to a turn, rather than half a turn either way.
    starts_at_zero: bool = False
    degrees: bool = False

    @property
    def turn(self) -> float:
        return 360.0 if self.degrees else math.tau

    @property
    def middle_range(self) -> tuple[float, float]:
        return (0, self.turn / 2) if self.is_proper else (-self.turn / 4, self.turn / 4)

    @property
    def outer_middle(self) -> float:
        """The middle of the range of the first and last angles."""
        return self.turn / 2 if self.starts_at_zero else 0.0

    @property
    def unit(self) -> str:
        return "deg" if self.degrees else "rad"


def spice(digits: str) -> Convention:
    """SPICE's angles for axes such as "313"."""
    axis3, axis2, axis1 = map(int, digits)

    def factor(r: Array, out: Floats, **options: Any) -> object:
        return m2eul(r, axis3, axis2, axis1, out=tuple(out.T), **options)

    title = f"{'-'.join(digits)} Euler angles"
    return Convention(title, ("angle3", "angle2", "angle1"), factor, axis3 == axis1)


def scipy(seq: str) -> Convention:
    def factor(r: Array, out: Floats, **options: Any) -> object:
        return as_euler(r, seq, out=out, **options)

    names = tuple(f"{axis}{place}" for place, axis in enumerate(seq, 1))
    return Convention(f"{seq} Euler angles", names, factor, seq[:1] == seq[-1:], True)


def pointing() -> Convention:
    def factor(r: Array, out: Floats, **options: Any) -> object:
        return m2pointing(r, out=tuple(out.T), **options)

    return Convention("pointing", ("ra", "dec", "twist"), factor, False, starts_at_zero=True)
