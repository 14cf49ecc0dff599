"""The arrays that results go into: new ones, or the caller's `out` once it proves fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._core import Part
    from .._types import Array, Out

# NumPy's exact test of overlap can take exponential time.
_MAX_WORK = 100_000


def dtype_of(part: Part) -> np.dtype[Any]:
    return np.dtype(np.bool_ if part.is_flag else np.float64)


def prepare(
    out: Out, parts: Sequence[Part], shape: tuple[int, ...], inputs: Sequence[Array]
) -> list[Array]:
    """One array for each of `parts`, with the leading `shape`, sharing no memory with another."""
    if out is None:
        return [_allocate(part, shape) for part in parts]
    given = out if isinstance(out, tuple) else (out,)
    if len(given) != len(parts):
        wanted = "an array" if len(parts) == 1 else f"a tuple of {len(parts)} arrays"
        if isinstance(out, tuple):
            raise ValueError(f"out must be {wanted}, not a tuple of {len(out)}")
        raise TypeError(f"out must be {wanted}, not {type(out).__name__}")
    arrays: list[Array] = []
    for array, part in zip(given, parts, strict=True):
        if array is None:
            array = _allocate(part, shape)
        _check(array, part, shape)
        if _overlaps_itself(array) or any(_overlap(array, other) for other in (*inputs, *arrays)):
            raise ValueError(
                f"out for {part.name} must have memory of its own, "
                "but it may overlap an input, another output or itself"
            )
        arrays.append(array)
    return arrays


def _allocate(part: Part, shape: tuple[int, ...]) -> Array:
    try:
        return np.empty(shape + part.shape, dtype_of(part))
    except ValueError as error:
        raise MemoryError(f"cannot allocate a result of shape {shape + part.shape}") from error


def _check(array: object, part: Part, shape: tuple[int, ...]) -> None:
    subject = f"out for {part.name} must"
    if not isinstance(array, np.ndarray) or hasattr(array, "unit") or hasattr(array, "units"):
        raise TypeError(f"{subject} be a NumPy array without units, not {type(array).__name__}")
    if array.dtype.type is not dtype_of(part).type:
        raise TypeError(f"{subject} have dtype {dtype_of(part)}, not {array.dtype}")
    if array.shape != shape + part.shape:
        raise ValueError(f"{subject} have shape {shape + part.shape}, not {array.shape}")
    if not array.flags.writeable:
        raise ValueError(f"{subject} be writeable, not read-only")


def _overlap(a: Array, b: Array) -> bool:
    try:
        return np.shares_memory(np.asarray(a), np.asarray(b), _MAX_WORK)  # type: ignore[arg-type]
    except np.exceptions.TooHardError:
        return True


def _overlaps_itself(array: Array) -> bool:
    """False if each axis steps clear of all the axes with shorter strides."""
    extent = array.itemsize
    for stride, size in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if size > 1 and stride < extent:
            return array.size > 0
        extent += stride * (size - 1)
    return False
