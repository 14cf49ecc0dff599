"""Takes the wrappers off an argument, down to a plain array, its mask and its unit."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from . import labels, units


class Part(NamedTuple):
    name: str
    # Of one row's worth.
    shape: tuple[int, ...]
    # "number", "quaternion", "angle", "rate" or "flag".
    kind: str


class Operand(NamedTuple):
    """The numbers `data * scale`, of which those under `mask` are missing."""

    part: Part
    data: Any
    mask: Any = None
    # `None` if there is no unit. That of an angle is in degrees, until `units.unify`.
    scale: float | None = None

    def masked(self) -> Any:
        return self.data if self.mask is None else np.ma.MaskedArray(self.data, self.mask)


def is_a(value: object, module: str, *names: str) -> bool:
    """Whether `value` is of one of these classes, of a module that the caller has imported."""
    return isinstance(value, tuple(getattr(sys.modules.get(module), name, ()) for name in names))


def is_lazy(value: object) -> bool:
    return is_a(value, "dask.array", "Array")


def operand(value: Any, part: Part, style: str) -> Operand:
    x = unwrap(value, part, style)
    if x.data.dtype.kind not in "fiub":
        given = "strings" if x.data.dtype.kind in "SUT" else x.data.dtype
        raise TypeError(f"{part.name} must hold real numbers, not {given}")
    if any(map(math.isnan, x.data.shape)):
        raise ValueError(f"{part.name} must have a known shape: call its compute_chunk_sizes()")
    return x


def unwrap(value: Any, part: Part, style: str) -> Operand:
    masks, scales = [], []
    if part.kind == "quaternion":
        labels.check_style(value, style)
    while type(value) is not np.ndarray:
        scales += units.scales(value, part)
        if isinstance(mask := getattr(value, "mask", None), (np.ndarray, np.bool_)):
            masks.append(mask)
        if is_lazy(value):
            lazy = value.to_dask() if hasattr(value, "to_dask") else value
            # Dask may lose the unit of a chunk between workers, so it is applied from here.
            if inner := units.scales(lazy._meta, part):
                lazy = lazy.map_blocks(_without_unit, part, meta=np.asarray(lazy._meta))
            return Operand(part, lazy, None, units.agreed(scales + inner, part))
        value = _inside(value, part, style)
    if value.dtype.kind == "O":
        value = _from_objects(value, part, style)
    mask = np.logical_or.reduce(masks) if len(masks) > 1 else next(iter(masks), None)
    return Operand(part, value, mask, units.agreed(scales, part))


def _without_unit(chunk: Any, part: Part) -> Any:
    return unwrap(chunk, part, "wxyz").masked()


def _inside(value: Any, part: Part, style: str) -> Any:
    """What a wrapper holds, with whatever unit and mask that has of its own."""
    if hasattr(type(value), "magnitude"):
        return value.magnitude
    if isinstance(value, np.ma.MaskedArray) or is_a(value, "xarray", "DataArray", "Variable"):
        return value.data
    if isinstance(value, (np.ndarray, np.generic)):
        return np.asarray(value)
    if is_a(value, "pandas", "Series", "Index"):
        return value.values if isinstance(value.dtype, np.dtype) else value.array
    if is_a(value, "pandas.api.extensions", "ExtensionArray"):
        if hasattr(value, "quantity"):
            return value.quantity
        return (
            value.to_numpy(float, na_value=np.nan)
            if value.dtype.kind in "fiub"
            else np.asarray(value)
        )
    if is_a(value, "pandas", "DataFrame"):
        columns = [_inside(column, part, style) for _, column in value.items()]
        _refuse_wrappers(columns, part, style)
        if not all(isinstance(dtype, np.dtype) for dtype in value.dtypes):
            return np.stack([unwrap(column, part, style).data for column in columns], axis=-1)
    elif isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview)):
        _refuse_wrappers(value, part, style)
        try:
            return np.asarray(value)
        except ValueError:
            pattern = ", ".join(["...", *map(str, part.shape)])
            raise ValueError(
                f"{part.name} must have shape ({pattern}), not be a ragged sequence"
            ) from None
    return np.asanyarray(value)


def _refuse_wrappers(level: Iterable[Any], part: Part, style: str) -> None:
    """NumPy would drop the units and masks of what is inside a sequence."""
    for _ in range(64):  # No array is deeper, but a list may hold itself.
        kinds = set(map(type, level))
        if unusual := kinds - {float, int, list, tuple, np.ndarray, np.float64, np.float32}:
            for item in (item for item in level if type(item) in unusual):
                if np.isscalar(item) or not hasattr(item, "__len__"):
                    is_plain = not units.scales(item, part) and not hasattr(item, "mask")
                else:
                    x = unwrap(item, part, style)
                    inner = getattr(x.data, "_meta", x.data)
                    is_bare = x.scale is None or (
                        x.scale == 1 and part.kind not in ("angle", "rate")
                    )
                    is_plain = x.mask is None and is_bare and type(inner) is np.ndarray
                if not is_plain:
                    raise TypeError(
                        f"{part.name} must be one array to keep its units or mask, "
                        f"not a sequence of {type(item).__name__}: stack them first"
                    )
        if kinds.isdisjoint((list, tuple)):
            return
        nested = {id(item): item for item in level if type(item) in (list, tuple)}
        level = list(chain.from_iterable(nested.values()))


def _from_objects(data: Any, part: Part, style: str) -> Any:
    """Fractions, decimals and integers beyond 64 bits are real numbers too."""
    from decimal import Decimal
    from numbers import Real

    numbers, items = np.empty(data.shape), list(data.flat)
    _refuse_wrappers(items, part, style)
    for kind in set(map(type, items)):
        if not issubclass(kind, (Real, Decimal)):
            raise TypeError(f"{part.name} must hold real numbers, not {kind.__name__}")
    numbers[...] = data
    return numbers
