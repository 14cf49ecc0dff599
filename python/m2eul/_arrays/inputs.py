"""From whatever the caller passed to a plain array, its mask and its scale, with no copy."""

from __future__ import annotations

import math
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._core import Part
    from .._types import Array, Flags

_RADIANS_IN = {
    **dict.fromkeys(["rad", "radian", "radians"], 1.0),
    **dict.fromkeys(["deg", "degree", "degrees"], math.pi / 180),
}


class Operand(NamedTuple):
    """The numbers `data * scale`, of which those under `mask` are missing."""

    data: Array
    mask: Flags | None
    scale: float

    def broadcast_to(self, shape: tuple[int, ...]) -> Operand:
        if self.data.shape == shape:
            return self
        mask = None if self.mask is None else np.broadcast_to(self.mask, shape)
        return Operand(np.broadcast_to(self.data, shape), mask, self.scale)

    def rows(self, block: tuple[Any, ...], ndim: int) -> Operand:
        """A block of the first `ndim` axes, merged into one."""
        shape = (-1, *self.data.shape[ndim:])
        mask = None if self.mask is None else self.mask[block].reshape(shape)
        return Operand(self.data[block].reshape(shape), mask, self.scale)


def operand(value: Any, part: Part, degrees: bool) -> Operand:
    """Read the argument `part`. If it has a unit, the scale takes it to radians or `degrees`."""
    data, mask, scale = value, None, 1.0
    if isinstance(value, (list, tuple)):
        data = _from_nested(value, part)
    elif type(value) is not np.ndarray:
        scale = unit_scale(value, part, degrees)
        data = np.asarray(getattr(value, "magnitude", value) if _is_pint(value) else value)
        if isinstance(getattr(value, "mask", None), (np.ndarray, np.bool_)):
            mask = np.broadcast_to(value.mask, data.shape)
    if data.dtype.kind == "O":
        data = _from_objects(data, part)
    check(data.dtype, data.shape, part)
    return Operand(data, mask, scale)


def check(dtype: np.dtype[Any], shape: tuple[int, ...], part: Part) -> None:
    """Refuse an array that cannot be the argument `part`."""
    if dtype.kind not in "fiub":
        given = "strings" if dtype.kind in "SUT" else dtype
        raise TypeError(f"{part.name} must hold real numbers, not {given}")
    core = part.shape
    if core and shape[-len(core) :] != core:
        raise ValueError(f"{part.name} must have shape {_pattern(part)}, not {shape}")


def common_shape(shapes: Sequence[tuple[int, ...]], parts: Sequence[Part]) -> tuple[int, ...]:
    """The leading shape that arrays of these shapes broadcast to."""
    if len(parts) == 1:
        return shapes[0][: len(shapes[0]) - len(parts[0].shape)]
    ndim = max(map(len, shapes))
    padded = [(1,) * (ndim - len(shape)) + shape for shape in shapes]
    sizes = [set(axis) - {1} or {1} for axis in zip(*padded, strict=True)]
    if any(len(size) > 1 for size in sizes):
        given = ", ".join(f"{p.name} {shape}" for p, shape in zip(parts, shapes, strict=True))
        raise ValueError(f"the shapes must broadcast together, but they are {given}")
    return tuple(size.pop() for size in sizes)


def _pattern(part: Part) -> str:
    return f"({', '.join(['...', *map(str, part.shape)])})"


def _is_pint(value: object) -> bool:
    return hasattr(type(value), "magnitude")


def unit_scale(value: Any, part: Part, degrees: bool) -> float:
    """The factor that takes `value` to plain numbers, or an angle to radians or `degrees`.

    Astropy converts its own units. Others (pint, unyt, xarray) are known by name or refused.
    """
    wanted = ("deg" if degrees else "rad") if part.is_angle else ""
    unit = getattr(value, "unit", None)
    if unit is not None and hasattr(unit, "is_equivalent"):
        if unit.is_equivalent(wanted):
            return float(unit.to(wanted))
    else:
        unit = getattr(value, "units", None)
        if unit is None or np.ndim(unit) > 0:  # That is a table's column.
            return 1.0
        if part.is_angle and str(unit) in _RADIANS_IN:
            return _RADIANS_IN[str(unit)] / _RADIANS_IN[wanted]
        if not part.is_angle and str(unit) in ("", "1", "dimensionless"):
            return 1.0
    allowed = "plain numbers, radians or degrees" if part.is_angle else "plain numbers"
    raise TypeError(f"{part.name} must hold {allowed}, not values in {str(unit)!r}")


def _from_nested(value: Sequence[Any], part: Part) -> Array:
    """NumPy would drop the units and masks of arrays inside a list."""
    level = value
    for _ in range(64):  # No array is deeper, but a list may hold itself.
        kinds = set(map(type, level))
        for kind in kinds - {float, int, list, tuple, np.ndarray}:
            if (
                issubclass(kind, np.ma.MaskedArray)
                or hasattr(kind, "unit")
                or hasattr(kind, "units")
            ):
                raise TypeError(
                    f"{part.name} must be one array to keep its units or mask, "
                    f"not a sequence of {kind.__name__}: stack them first"
                )
        if kinds.isdisjoint((list, tuple)):
            break
        nested = {id(item): item for item in level if isinstance(item, (list, tuple))}
        level = list(chain.from_iterable(nested.values()))
    try:
        return np.asarray(value)
    except ValueError:
        message = f"{part.name} must have shape {_pattern(part)}, not be a ragged sequence"
        raise ValueError(message) from None


def _from_objects(data: Array, part: Part) -> Array:
    """Fractions, decimals and integers beyond 64 bits are real numbers too."""
    from decimal import Decimal
    from numbers import Real

    numbers = np.empty(data.shape)
    for kind in set(map(type, data.flat)):
        if not issubclass(kind, (Real, Decimal)):
            raise TypeError(f"{part.name} must hold real numbers, not {kind.__name__}")
    numbers[...] = data
    return numbers
