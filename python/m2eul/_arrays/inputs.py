"""Takes the wrappers off an argument, down to a plain array and what they said of it.

What is not known to unwrap into real numbers is a `TypeError`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import datetime
from itertools import chain
from typing import Any

import numpy as np

from . import fills, labels, stamps, units
from .operands import Operand, Part, is_a, is_lazy

# No array is deeper, but a list may hold itself.
_DEEPEST = 64
_NESTS = {list, tuple, np.ndarray}
_PLAIN = _NESTS | {float, int, str, datetime, np.float64, np.float32, np.datetime64}


def operand(value: Any, part: Part, style: str = "wxyz") -> Operand:
    x = unwrap(value, part, style)
    dtype = x.data.dtype
    is_real = dtype.kind in "fiub" and issubclass(dtype.type, (np.number, np.bool_))
    if not is_real and not (part.kind == "instant" and dtype.kind in "MmOSUT"):
        raise _not_numbers(part, dtype.type, "strings" if dtype.kind in "SUT" else str(dtype))
    if any(map(math.isnan, x.data.shape)):
        raise ValueError(f"{part.name} must have a known shape: call its compute_chunk_sizes()")
    return x


def _not_numbers(part: Part, kind: type, name: str = "") -> TypeError:
    if hasattr(kind, "as_matrix"):
        remedy = ": pass its as_matrix(), and mind which way that turns"
    elif kind.__name__ == "quaternion":
        remedy = ": pass quaternion.as_float_array of it"
    elif issubclass(kind, (Mapping, np.void)):
        remedy = ": stack its fields into one array"
    elif part.kind == "time":
        remedy = ": utc2et turns dates into ephemeris seconds"
    else:
        remedy = ""
    wanted = "times" if part.kind == "instant" else "real numbers"
    return TypeError(f"{part.name} must hold {wanted}, not {name or kind.__name__}{remedy}")


def unwrap(value: Any, part: Part, style: str) -> Operand:
    masks, declared, filled = [], [], []
    labels.check_parts(value, part, style)
    while type(value) is not np.ndarray:
        if isinstance(value, (Mapping, Set)) or hasattr(type(value), "as_matrix"):
            raise _not_numbers(part, type(value))
        declared += units.declared(value)
        filled += fills.declared(value, part)
        if isinstance(mask := getattr(value, "mask", None), (np.ndarray, np.bool_)):
            masks.append(mask)
        if is_lazy(value):
            value = value.to_dask() if hasattr(value, "to_dask") else value
            # Dask may lose the unit of a chunk between workers, so it is applied from here.
            if inner := units.declared(value._meta):
                value = value.map_blocks(_without_unit, part, meta=np.asarray(value._meta))
            scale, unit = units.meaning(declared + inner, part)
            return Operand(part, value, None, scale, tuple(filled), unit)
        if (inner := _inside_wrapper(value)) is not None:
            value = inner
        elif part.kind == "instant":
            break
        else:
            value = _inside_container(value, part, style)
    scale, unit = units.meaning(declared, part)
    gaps, is_zoned = None, False
    if part.kind == "instant":
        value, gaps, is_zoned = _instants(value, part, style)
    elif value.dtype.kind == "O":
        value = _from_objects(value, part, style)
    mask = np.logical_or.reduce(masks) if len(masks) > 1 else next(iter(masks), None)
    if mask is not None and value.ndim > mask.ndim > 0:  # It masks whole lists.
        mask = np.broadcast_to(mask.T, value.T.shape).T
    return Operand(part, value, mask, scale, tuple(filled), unit, gaps, is_zoned)


def _without_unit(chunk: Any, part: Part) -> Any:
    return unwrap(chunk, part, "wxyz").masked()


def _inside_wrapper(value: Any) -> Any:
    """What a wrapper holds, with whatever unit and mask that has. `None` for anything else."""
    if hasattr(type(value), "magnitude") and hasattr(value, "units"):
        return value.magnitude
    if isinstance(value, np.ma.MaskedArray) or is_a(value, "xarray", "DataArray", "Variable"):
        return value.data
    if isinstance(value, (np.ndarray, np.generic)):
        return np.asarray(value)
    if is_a(value, "pandas", "Series", "Index"):
        return value.values if isinstance(value.dtype, np.dtype) else value.array
    if is_a(value, "pandas.api.extensions", "ExtensionArray"):
        return getattr(value, "quantity", None)
    return None


def _inside_container(value: Any, part: Part, style: str) -> Any:
    if is_a(value, "pandas.api.extensions", "ExtensionArray"):
        return (
            value.to_numpy(float, na_value=np.nan)
            if value.dtype.kind in "fiub"
            else np.asarray(value)
        )
    if is_a(value, "pandas", "DataFrame"):
        columns = [_inside_wrapper(column) for _, column in value.items()]
        _refuse_wrappers(columns, part, style)
        if not all(isinstance(dtype, np.dtype) for dtype in value.dtypes):
            return np.stack([unwrap(column, part, style).data for column in columns], axis=-1)
    elif _is_sequence(value):
        _refuse_wrappers(value, part, style)
        return _stacked(value, part)
    return np.asanyarray(value)


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview))


def _instants(value: Any, part: Part, style: str) -> stamps.Stamps:
    if type(value) is np.ndarray and value.dtype.kind not in "OT":
        return stamps.Stamps(value)
    if is_a(value, "pandas", "DataFrame"):
        _refuse_wrappers([_inside_wrapper(column) for _, column in value.items()], part, style)
    elif _is_sequence(value):
        _refuse_wrappers(value, part, style)
    elif isinstance(value, np.ndarray) and value.ndim:
        _refuse_wrappers(value.ravel().tolist(), part, style)
    return stamps.read(value, part.name)


def _stacked(items: Sequence[Any], part: Part) -> Any:
    try:
        return np.asarray(items)
    except ValueError:
        pattern = ", ".join(["...", *map(str, part.shape)])
        message = f"{part.name} must have shape ({pattern}), not be a ragged sequence"
        raise ValueError(message) from None


def _refuse_wrappers(level: Iterable[Any], part: Part, style: str) -> None:
    """NumPy would drop the units, masks and fill values of what is inside a sequence."""
    for _ in range(_DEEPEST):
        kinds = set(map(type, level))
        if unusual := kinds - _PLAIN:
            for item in level:
                if type(item) in unusual and not _is_bare(item, part, style):
                    raise TypeError(
                        f"{part.name} must be one array to keep its units or mask, "
                        f"not a sequence of {type(item).__name__}: stack them first"
                    )
        if kinds.isdisjoint((list, tuple)):
            return
        nested = {id(item): item for item in level if type(item) in (list, tuple)}
        level = list(chain.from_iterable(nested.values()))


def _is_bare(item: Any, part: Part, style: str) -> bool:
    """Whether `item` says nothing of its numbers that would be lost with it."""
    if np.isscalar(item) or not hasattr(item, "__len__"):
        return not units.declared(item) and not hasattr(item, "mask")
    x = unwrap(item, part, style)
    inner = getattr(x.data, "_meta", x.data)
    is_unscaled = x.scale is None or (x.scale == 1 and not units.has_unit(part))
    is_plain = x.mask is None and not x.fills and x.unit is None
    return is_plain and is_unscaled and type(inner) is np.ndarray


def _from_objects(data: Any, part: Part, style: str, depth: int = 0) -> Any:
    """Fractions, decimals and huge integers are real numbers too, and a column may hold lists."""
    from decimal import Decimal
    from numbers import Real

    items = list(data.flat)
    kinds = set(map(type, items))
    if kinds & _NESTS and depth < _DEEPEST:
        rows = _from_lists(items, part, style, depth)
        return rows.reshape(data.shape + rows.shape[1:])
    if data.ndim:
        _refuse_wrappers(items, part, style)
    for kind in kinds:
        if not issubclass(kind, (Real, Decimal)):
            raise _not_numbers(part, kind)
    numbers = np.empty(data.shape)
    numbers[...] = data
    return numbers


def _from_lists(items: list[Any], part: Part, style: str, depth: int) -> Any:
    """Stack a column of lists. A gap in it is a row of NaN."""
    is_present = np.array([not _is_gap(item) for item in items])
    lists = [item for item, present in zip(items, is_present, strict=True) if present]
    _refuse_wrappers(lists, part, style)
    stack = _stacked(lists, part)
    if stack.dtype.kind == "O":
        stack = _from_objects(stack, part, style, depth + 1)
    if is_present.all() or stack.dtype.kind not in "fiub":
        return stack
    rows = np.full((len(items), *stack.shape[1:]), np.nan)
    rows[is_present] = stack
    return rows


def _is_gap(item: Any) -> bool:
    if isinstance(item, float):
        return math.isnan(item)
    return item is None or is_a(item, "pandas.api.typing", "NAType")
