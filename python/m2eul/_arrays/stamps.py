"""Columns and lists of times, as plain arrays. NumPy alone would drop their zones, and would round
integers to floats to make room for a gap."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .._types import Array
from .operands import is_a

_TEXTS = (str, bytes)
_DATES = (*_TEXTS, datetime.date, np.datetime64)
_DURATIONS = (datetime.timedelta, np.timedelta64)
# No array is deeper, but a list may hold itself.
_DEEPEST = 64


class Stamps(NamedTuple):
    """Numbers, datetime64, timedelta64, or texts. An array of objects holds only texts."""

    data: Array
    # Where there is no time, or `None`.
    gaps: Any = None
    # Whether any date had a zone. Those are now in UTC.
    is_zoned: bool = False


def read(value: Any, name: str, depth: int = 0) -> Stamps:
    if depth > _DEEPEST:
        raise ValueError(f"{name} is nested too deeply to be an array")
    if is_a(value, "astropy.time", "Time", "TimeDelta") or (value is None and not depth):
        raise _not_times(name, [type(value)])
    if (columns := _columns(value)) is not None:
        data, gaps, is_zoned = _stacked([read(x, name) for x in columns], name)
        return Stamps(data.T, None if gaps is None else gaps.T, is_zoned)
    if isinstance(value, Sequence) and not isinstance(value, (*_TEXTS, memoryview)):
        return _of_items(list(value), (len(value),), name, depth)
    if is_a(value, "pyarrow", "Scalar"):
        value = value.as_py()
    if is_a(value, "pandas", "Series", "Index"):
        value = value.array
    if isinstance(value, (*_DATES, *_DURATIONS)):
        return _of_items([value], (), name, depth)
    stamps = _of_column(value)
    if stamps.data.dtype.kind not in "OT":
        return stamps
    return _of_items(stamps.data.ravel().tolist(), stamps.data.shape, name, depth)


def _columns(value: Any) -> list[Any] | None:
    """Those of a table, or `None` for anything else."""
    if is_a(value, "pandas", "DataFrame"):
        return [column for _, column in value.items()]
    if is_a(value, "polars", "DataFrame"):
        return list(value.get_columns())
    return list(value.columns) if is_a(value, "pyarrow", "Table", "RecordBatch") else None


def _of_column(value: Any) -> Stamps:
    if is_a(value, "pandas.arrays", "ArrowExtensionArray"):
        value = value.__arrow_array__()
    if is_a(value, "pyarrow", "Array", "ChunkedArray"):
        return _of_arrow(value)
    if is_a(value, "polars", "Series"):
        if value.dtype.is_nested() or str(value.dtype).endswith("128"):
            return Stamps(_objects(value.to_list()))
        if value.dtype.is_integer() and value.null_count():
            return Stamps(value.fill_null(0).to_numpy(), value.is_null().to_numpy())
        return Stamps(value.to_numpy(), is_zoned=bool(getattr(value.dtype, "time_zone", None)))
    if getattr(getattr(value, "dtype", None), "tz", None):
        return Stamps(np.asarray(value, value.dtype.base), is_zoned=True)
    if is_a(value, "pandas.api.extensions", "ExtensionArray"):
        if value.dtype.kind in "iu" and not is_a(value, "pandas.arrays", "SparseArray"):
            return Stamps(value.to_numpy(f"{value.dtype.kind}8", na_value=0), value.isna())
        if value.dtype.kind not in "Mmf":
            return Stamps(np.asarray(value.astype(object)))
    return Stamps(np.asarray(value))


def _of_arrow(array: Any) -> Stamps:
    from pyarrow import types

    if types.is_dictionary(array.type):
        array = array.cast(array.type.value_type)
    if types.is_nested(array.type):
        return Stamps(_objects(array.to_pylist()))
    if types.is_integer(array.type) and array.null_count:
        return Stamps(np.asarray(array.fill_null(0)), np.asarray(array.is_null()))
    return Stamps(np.asarray(array), is_zoned=bool(getattr(array.type, "tz", None)))


def _objects(items: list[Any]) -> Array:
    return np.fromiter(items, object, len(items))


def _of_items(items: list[Any], shape: tuple[int, ...], name: str, depth: int) -> Stamps:
    kinds = set(map(type, items))
    if all(issubclass(kind, _TEXTS) for kind in kinds):
        return Stamps(_objects(items).reshape(shape))
    if kinds <= {float, int, np.float64, np.int64}:
        data = np.array(items)
        if data.dtype.kind in "iu" or (data.dtype.kind == "f" and not (abs(data) >= 2**53).any()):
            return Stamps(data.reshape(shape))
    is_nested = any(hasattr(kind, "__len__") and not issubclass(kind, _TEXTS) for kind in kinds)
    if is_nested and shape:
        data, gaps, is_zoned = _stacked([read(x, name, depth + 1) for x in items], name)
    else:
        data, gaps, is_zoned = _of_scalars(items, name)
    shape += data.shape[1:]
    return Stamps(data.reshape(shape), None if gaps is None else gaps.reshape(shape), is_zoned)


def _stacked(rows: list[Stamps], name: str) -> Stamps:
    """A gap in place of a row is a row of gaps."""
    present = [row for row in rows if row.data.ndim or not row.gaps] or [Stamps(np.empty(()))]
    if len({row.data.shape for row in present}) > 1:
        raise ValueError(f"{name} must have shape (...), not be a ragged sequence")
    if len({row.is_zoned for row in present}) > 1:
        raise TypeError(f"{name} has rows with a time zone, and rows without")
    shape, is_zoned = (len(rows), *present[0].data.shape), present[0].is_zoned
    is_alike = len({(row.data.dtype, row.data.shape) for row in rows}) == 1
    if is_alike and all(row.gaps is None for row in rows):
        return Stamps(np.array([row.data for row in rows]), None, is_zoned)
    items = np.empty(shape, object)
    for k, row in enumerate(rows):
        scalars = _objects(list(row.data.flat)).reshape(row.data.shape)
        if row.gaps is not None:
            scalars[row.gaps] = None
        items[k, ...] = scalars
    data, gaps, _ = _of_scalars(items.ravel().tolist(), name)
    return Stamps(data.reshape(shape), gaps.reshape(shape), is_zoned)


def _of_scalars(items: list[Any], name: str) -> Stamps:
    gaps = np.array([_is_gap(item) for item in items], np.bool_)
    present = [item for item, is_gap in zip(items, gaps.tolist(), strict=True) if not is_gap]
    kinds, is_zoned = set(map(type, present)), False
    if kinds == {np.datetime64} and len({x.dtype for x in present}) == 1:
        values = np.array(present)
    elif all(issubclass(kind, _DATES) for kind in kinds):
        values, is_zoned = _objects(list(map(_spelt, present))), any(map(_has_zone, present))
    elif all(issubclass(kind, _DURATIONS) for kind in kinds):
        values = np.array([timedelta64(item) for item in present])
    elif np.timedelta64 not in kinds and all(
        issubclass(k, (Real, Decimal, np.bool_)) for k in kinds
    ):
        values = _numbers(present, name)
    else:
        raise _not_times(name, kinds)
    data = np.full(len(items), "" if values.dtype == object else 0, values.dtype)
    data[~gaps] = values
    return Stamps(data, gaps, is_zoned)


def _not_times(name: str, kinds: Iterable[type]) -> TypeError:
    given = " and ".join(sorted(kind.__name__ for kind in kinds))
    return TypeError(f"{name} must hold times of one kind, with no scale of their own, not {given}")


def _is_gap(item: Any) -> bool:
    """NaN and NaT differ from themselves."""
    return item is None or type(item).__name__ == "NAType" or bool(item != item)


def _has_zone(item: Any) -> bool:
    return isinstance(item, datetime.datetime) and item.utcoffset() is not None


def _spelt(date: Any) -> Any:
    """In ISO's spelling, which keeps every digit whatever the year."""
    if isinstance(date, np.datetime64):
        return str(date.astype("M8[D]") if date.dtype.name[-2] in "YM" else date)
    if _has_zone(date):
        return date.astimezone(datetime.timezone.utc).replace(tzinfo=None).isoformat() + "Z"
    return date if isinstance(date, _TEXTS) else date.isoformat()


def timedelta64(duration: Any) -> Any:
    if hasattr(duration, "to_timedelta64"):
        return duration.to_timedelta64()
    # NumPy would count its microseconds, and let them wrap round.
    if isinstance(duration, datetime.timedelta) and abs(duration.days) > 10**8:
        return np.timedelta64(duration.days * 86_400 + duration.seconds, "s")
    return np.timedelta64(duration)


def _numbers(items: list[Any], name: str) -> Array:
    """As integers if they are all whole, and else as floats."""
    whole = [int(x) for x in items if abs(x) != np.inf and x == int(x)]
    for dtype in (np.int64, np.uint64):
        limits = np.iinfo(dtype)
        if len(whole) == len(items) and limits.min <= min(whole) and max(whole) <= limits.max:
            return np.array(whole, dtype)
    if any(isinstance(x, np.longdouble) for x in items):
        return np.array(items, np.longdouble)
    if any(x != float(x) for x in whole):
        raise ValueError(f"{name} fits neither 64-bit integers nor floats without losing digits")
    return np.array(items, np.float64)
