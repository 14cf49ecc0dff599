"""The angles that the command writes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._euler import as_euler, m2eul, m2pointing
from .._rates import xf2eul

if TYPE_CHECKING:
    from .._types import Array, Floats


class Convention(NamedTuple):
    """Three angles: their names, and `factor(r, out, **options)`, which fills (n, 3) with them."""

    title: str
    names: tuple[str, ...]
    factor: Callable[..., object]
    # The axes of the frame's turns, the last one first.
    axes: tuple[int, ...]
    # Whether gimbal lock is at 0 and half a turn, rather than a quarter turn either way.
    is_proper: bool
    # Whether its matrices turn vectors, and so are the transposes of those that turn frames.
    turns_vectors: bool = False
    # Whether the first and last angles run from 0 to a turn, rather than half a turn either way.
    starts_at_zero: bool = False
    # Whether its angles turn the frame back, so that SPICE's come from the inverse.
    is_extrinsic: bool = False
    degrees: bool = False

    def rates(self, xform: Floats, angles: Floats, lock_tol: float) -> Floats:
        """The rates of `angles`, which may be either triple of the state transformations' turns."""
        if self.is_extrinsic:
            xform = xform.reshape(-1, 2, 3, 2, 3).swapaxes(2, 4).reshape(-1, 6, 6)
        found, _ = xf2eul(
            xform, *self.axes, degrees=self.degrees, lock_tol=lock_tol, on_invalid="nan", threads=1
        )
        found = -found if self.is_extrinsic else found
        middle, rates = found[:, 1], found[:, 3:]
        if self.starts_at_zero:  # A declination counts from the equator.
            middle, rates[:, 1] = self.turn / 4 - middle, -rates[:, 1]
        # In the other triple, the middle angle is mirrored about gimbal lock.
        side = np.sin if self.is_proper else np.cos
        ours, theirs = (side(x * (math.tau / self.turn)) for x in (angles[:, 1], middle))
        rates[ours * theirs < 0, 1] *= -1
        return rates[:, ::-1] if self.turns_vectors or self.starts_at_zero else rates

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
    names = "angle3", "angle2", "angle1"
    return Convention(title, names, factor, (axis3, axis2, axis1), axis3 == axis1)


def scipy(seq: str) -> Convention:
    def factor(r: Array, out: Floats, **options: Any) -> object:
        return as_euler(r, seq, out=out, **options)

    names = tuple(f"{axis}{place}" for place, axis in enumerate(seq, 1))
    axes, is_proper = tuple(1 + "XYZ".find(x) for x in seq.upper()[::-1]), seq[:1] == seq[-1:]
    title = f"{seq} Euler angles"
    return Convention(title, names, factor, axes, is_proper, True, is_extrinsic=seq.islower())


def pointing() -> Convention:
    def factor(r: Array, out: Floats, **options: Any) -> object:
        return m2pointing(r, out=tuple(out.T), **options)

    return Convention(
        "pointing", ("ra", "dec", "twist"), factor, (3, 1, 3), False, starts_at_zero=True
    )
