"""Takes the wrappers off an argument, down to a plain array and what they said of it.

What is not known to unwrap into real numbers is a `TypeError`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from datetime import datetime
from itertools import chain, islice
from typing import Any

import numpy as np

from . import attributes, fills, labels, units
from .operands import Operand, Part, holds_datetimes, is_a, is_lazy

# No array is deeper, but a list may hold itself.
_DEEPEST = 64
_PLAIN = {list, tuple, np.ndarray, float, int, str, datetime, np.float64, np.float32, np.datetime64}


def operand(value: Any, part: Part, style: str = "wxyz") -> Operand:
    x = unwrap(value, part, style)
    dtype = x.data.dtype
    if dtype.kind not in "fiub" or not issubclass(dtype.type, (np.number, np.bool_)):
        raise _not_numbers(part, dtype.type, "strings" if dtype.kind in "SUT" else str(dtype))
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
    return TypeError(f"{part.name} must hold real numbers, not {name or kind.__name__}{remedy}")


def unwrap(value: Any, part: Part, style: str) -> Operand:
    x = peeled(value, part, style, _inside_container)
    if is_lazy(x.data) or x.data.dtype.kind != "O":
        return x
    data = _numbers(x.data, part, style)
    if x.mask is not None and data.ndim > x.mask.ndim > 0:  # It masks whole lists.
        x = x._replace(mask=np.broadcast_to(x.mask.T, data.T.shape).T)
    return x._replace(data=data)


def peeled(
    value: Any,
    part: Part,
    style: str = "wxyz",
    opened: Callable[[Any, Part, str], Any] | None = None,
) -> Operand:
    """Down to an array. What is neither that nor a wrapper is `opened`, or else left as it is."""
    masks, declared, filled = [], [], []
    labels.check_parts(value, part, style)
    while type(value) is not np.ndarray:
        if isinstance(value, (Mapping, Set)) or hasattr(type(value), "as_matrix"):
            raise _not_numbers(part, type(value))
        declared += units.declared(value, part)
        filled += fills.declared(value, part)
        if isinstance(mask := getattr(value, "mask", None), (np.ndarray, np.bool_)):
            masks.append(mask)
        if is_lazy(value):
            value = value.to_dask() if hasattr(value, "to_dask") else value
            if any(map(math.isnan, value.shape)):
                raise ValueError(
                    f"{part.name} must have a known shape: call its compute_chunk_sizes()"
                )
            # Dask may lose the unit of a chunk between workers, so it is applied from here.
            if inner := units.declared(value._meta, part):
                value = value.map_blocks(_without_unit, part, meta=np.asarray(value._meta))
            scale, unit = units.meaning(declared + inner, part)
            return Operand(part, value, None, scale, tuple(filled), unit)
        if (inner := _inside_wrapper(value)) is not None:
            value = inner
        elif opened:
            value = opened(value, part, style)
        else:
            break
    if holds_datetimes(value):  # pycdf's still have the unit of the counts that they were.
        is_filled = fills.are_filled(value, tuple(filled))
        declared, value = [], np.where(is_filled, np.array(None), value)
    scale, unit = units.meaning(declared, part)
    mask = np.logical_or.reduce(masks) if len(masks) > 1 else next(iter(masks), None)
    return Operand(part, value, mask, scale, tuple(filled), unit)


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
    if attributes.is_netcdf4(value) or is_a(value, "spacepy.pycdf", "Var"):
        return value[...]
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
        _refuse_wrappers(columns, part, style, set(map(type, columns)))
        if not all(isinstance(dtype, np.dtype) for dtype in value.dtypes):
            return np.stack([unwrap(column, part, style).data for column in columns], axis=-1)
    elif is_nest(value):
        return _numbers(value, part, style)
    return np.asanyarray(value)


def is_nest(value: Any) -> bool:
    """Whether it is a list or the like, or an array of objects."""
    if isinstance(value, np.ndarray):
        return bool(value.dtype.kind == "O")
    return isinstance(value, Sequence) and not isinstance(value, (str, bytes, memoryview))


def is_gap(item: Any) -> bool:
    """NaN and NaT differ from themselves."""
    if item is None or type(item).__name__ == "NAType":
        return True
    return not hasattr(item, "__len__") and bool(item != item)


def _is_row(item: Any) -> bool:
    return is_nest(item) or getattr(item, "ndim", 0) > 0


def _bounded(row: Any) -> Any:
    """A sparse variable of pycdf's would go on giving records for ever."""
    return row if type(row) in (list, tuple) else list(islice(row, len(row)))


def leaves(nest: Any, part: Part, style: str = "wxyz") -> tuple[list[Any], tuple[int, ...]]:
    """The scalars or arrays within lists and arrays of objects, and the shape of those.

    In a column of lists, or among times, a gap in place of a row is a row of NaN.
    """
    is_array = isinstance(nest, np.ndarray)
    items, shape = (nest.ravel().tolist(), nest.shape) if is_array else (list(nest), (len(nest),))
    first, depth = items, 0
    while isinstance(first, (list, tuple)) and (depth := depth + 1) <= _DEEPEST:
        first = next((item for item in first if not is_gap(item)), None)
    while depth <= _DEEPEST and len(shape) <= _DEEPEST:
        kinds = set(map(type, items))
        if shape:
            _refuse_wrappers(items, part, style, kinds)
        if not kinds or not kinds <= {list, tuple}:
            nested = {kind for kind in kinds if issubclass(kind, (Sequence, np.ndarray))} - {str}
            if not nested or not any(is_nest(item) for item in items if type(item) in nested):
                return items, shape
            if not is_array and part.kind != "instant" and not all(map(_is_row, items)):
                break
            length = next(len(item) for item in items if _is_row(item))
            items = [[math.nan] * length if is_gap(item) else item for item in items]
            if not all(map(_is_row, items)):
                break
            items = list(map(_bounded, items))
        if len(lengths := set(map(len, items))) > 1:
            break
        items, shape = list(chain.from_iterable(items)), (*shape, *lengths)
    raise _ragged(part)


def _ragged(part: Part) -> ValueError:
    pattern = ", ".join(["...", *map(str, part.shape)])
    return ValueError(f"{part.name} must have shape ({pattern}), not be a ragged sequence")


def _refuse_wrappers(items: Iterable[Any], part: Part, style: str, kinds: Set[type]) -> None:
    """NumPy would drop the units, masks and fill values of what is inside a sequence."""
    for item in items if (unusual := kinds - _PLAIN) else ():
        if type(item) in unusual and not _is_bare(item, part, style):
            raise TypeError(
                f"{part.name} must be one array to keep its units or mask, "
                f"not a sequence of {type(item).__name__}: stack them first"
            )


def _is_bare(item: Any, part: Part, style: str) -> bool:
    """Whether `item` says nothing of its numbers that would be lost with it."""
    if np.isscalar(item) or not hasattr(item, "__len__"):
        return not units.declared(item, part) and not hasattr(item, "mask")
    x = peeled(item, part) if part.kind == "instant" else unwrap(item, part, style)
    inner = getattr(x.data, "_meta", np.empty(0))
    is_unscaled = x.scale is None or (x.scale == 1 and not units.has_unit(part))
    is_plain = x.mask is None and x.unit is None and type(inner) is np.ndarray
    return is_plain and is_unscaled and not (x.fills and _may_be_filled(x))


def _may_be_filled(x: Operand) -> bool:
    """A file may have a fill value that none of its numbers is. Times are yet to be read."""
    return x.part.kind == "instant" or bool(fills.are_filled(np.asarray(x.data), x.fills).any())


def _numbers(nest: Any, part: Part, style: str) -> Any:
    """Fractions, decimals and huge integers are real numbers too."""
    from decimal import Decimal
    from numbers import Real

    items, shape = leaves(nest, part, style)
    if isinstance(nest, np.ndarray) and np.ndarray in set(map(type, items)):
        gap = np.full(next(x.shape for x in items if type(x) is np.ndarray), np.nan)
        items = [gap if is_gap(item) else item for item in items]
    try:
        data = np.asarray(items)
    except ValueError:
        raise _ragged(part) from None
    if data.dtype.kind == "O":
        for kind in set(map(type, data.flat)):
            if not issubclass(kind, (Real, Decimal)):
                raise _not_numbers(part, kind)
        data = data.astype(np.float64)
    return data.reshape(shape + data.shape[1:])
