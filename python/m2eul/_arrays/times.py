"""The one reader of times. Anything that people hold goes in: ticks, a unit and a mask come out.

NumPy alone would drop the zones of dates, and would round integers to make room for a gap.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial
from itertools import compress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._types import Array
from . import fills
from .inputs import is_gap, is_nest, leaves, operand, peeled
from .operands import Operand, Part, is_a, is_lazy
from .results import Work, reindexed, results

# NumPy's own mark for an integer that is no time.
NO_TIME = np.iinfo(np.int64).min
# Counters do reach both ends of uint64, so its mark is in neither.
_NO_UNSIGNED = np.uint64(0x5A5A_5A5A_5A5A_5A5A)

# Units are whole numbers of attoseconds, which are the finest that NumPy has.
SECOND = 10**18
_UNITS = {"W": 604_800 * SECOND, "D": 86_400 * SECOND, "h": 3600 * SECOND, "m": 60 * SECOND}
_UNITS |= {name: 1000**k for k, name in enumerate(["as", "fs", "ps", "ns", "us", "ms", "s"])}
_NANOSECONDS_A_DAY = 86_400 * 10**9

_NUMBERS: tuple[type, ...] = (Real, Decimal, np.bool_)
_TEXTS = (str, bytes)
_DATES = (*_TEXTS, datetime.date, np.datetime64)
_DURATIONS = (datetime.timedelta, np.timedelta64)
# The texts that stand for a gap.
_BLANKS = ("", "NaT")


class Tick(NamedTuple):
    """The `unit` of an operand of times. Its `data` are floats, int64, uint64 or texts, in which
    a gap is what `gap_in` says. Dates count from 1970, in UTC if they had a zone."""

    # "numbers", "durations", "dates" or "texts". `None` if there is no time to tell by.
    kind: str | None
    # In attoseconds. `None` for plain numbers.
    size: int | None = None
    # `None` if they would fit beside dates with a zone, and beside those without.
    is_zoned: bool | None = None


def gap_in(ticks: Array) -> Any:
    return {"f": np.nan, "i": NO_TIME, "u": _NO_UNSIGNED}.get(ticks.dtype.kind, "")


def marked(ticks: Array, is_missing: Any) -> Array:
    return np.where(is_missing, gap_in(ticks), ticks) if np.any(is_missing) else ticks


def read(value: Any, name: str, outer: Operand | None = None) -> Operand:
    """Dask's stay lazy. Each chunk is then read in its turn, with the whole as its `outer`."""
    x = peeled(value, Part(name, (), "instant"))
    if is_lazy(x.data):
        return x._replace(unit=read(np.empty(0, x.data.dtype), name, x).unit)
    if outer is not None:
        x = x._replace(scale=outer.scale, fills=outer.fills)
    ticks, unit = _contents(x.data, x.part)
    if unit.kind == "numbers" and x.scale is not None:
        unit = unit._replace(size=round(x.scale * SECOND))
    if x.fills and unit.kind != "texts":
        ticks = marked(ticks, fills.are_filled(ticks, tuple(_count_of(f, unit) for f in x.fills)))
    return Operand(x.part, ticks, x.mask, unit=unit)


def at_each(
    x: Operand,
    fill: Callable[..., object],
    gives: Sequence[Part],
    out: Any,
    others: Sequence[Any] = (),
) -> Any:
    """The results for times of any shape. `fill(x, *out)` is given one axis of them, all packed."""
    of_chunks = partial(_of_chunk, x._replace(data=None), fill, gives)
    # A chunk's times are scaled and filled by the reader, so that integers keep their digits.
    given = Operand(x.part, x.data) if is_lazy(x.data) else x
    found = results(
        Work(partial(_packed, fill), of_chunks, gives), [given], x.data.shape, out, others
    )
    return found[0] if len(found) == 1 else found


def _of_chunk(whole: Operand, fill: Any, gives: Sequence[Part], **chunks: Any) -> Any:
    chunk, part = chunks[whole.part.name], whole.part
    if part.kind == "instant":
        return at_each(read(chunk, part.name, whole), fill, gives, None)
    return at_each(
        operand(chunk, part)._replace(scale=whole.scale, fills=whole.fills), fill, gives, None
    )


def _packed(fill: Callable[..., object], operands: list[Operand], out: tuple[Array, ...]) -> None:
    [x] = operands
    packed = [a if a.flags.carray and a.dtype.isnative else np.empty(a.shape) for a in out]
    rows = (a.reshape(x.data.size, *a.shape[x.data.ndim :]) for a in packed)
    with reindexed(lambda index: np.unravel_index(index[0], x.data.shape)):
        fill(x._replace(data=np.require(x.data.ravel(), None, ["C", "A"])), *rows)
    for result, found in zip(out, packed, strict=True):
        if found is not result:
            result[...] = found


def _contents(value: Any, part: Part) -> tuple[Array, Tick]:
    has_scale = is_a(value, "astropy.time", "Time", "TimeDelta")
    if has_scale or is_a(value, "spacepy.time", "Ticktock") or value is None:
        raise _not_times(part.name, [type(value)])
    if (columns := _columns(value)) is not None:
        ticks, unit = _contents(columns, part)
        return ticks.T, unit
    if is_a(value, "pyarrow", "Scalar"):
        value = value.as_py()
    gaps, is_zoned = None, False
    if isinstance(value, (*_DATES, *_DURATIONS)):
        value = np.array(value, object)
    elif not is_nest(value):
        value, gaps, is_zoned = _of_column(value)
    if not is_nest(value):
        ticks, unit = _of_array(value, part.name)
        return marked(ticks, gaps), unit._replace(
            is_zoned=is_zoned if unit.kind == "dates" else None
        )

    items, shape = leaves(value, part)
    if any(
        hasattr(kind, "__len__") and not issubclass(kind, _TEXTS) for kind in set(map(type, items))
    ):
        rows = [None if is_gap(item) else read(item, part.name) for item in items]
        if all(rows) and len({(x.data.dtype, x.data.shape, x.unit) for x in rows if x}) == 1:
            ticks = np.array([x.data for x in rows if x])
            return ticks.reshape(shape + ticks.shape[1:]), rows[0].unit  # type: ignore[union-attr]
        items, inner = leaves([x and _scalars(x) for x in rows], part)
        shape += inner[1:]
    ticks, unit = _of_scalars(items, part.name)
    return ticks.reshape(shape), unit


def _columns(value: Any) -> list[Any] | None:
    """Those of a table, or `None` for anything else."""
    if is_a(value, "pandas", "DataFrame"):
        return [column for _, column in value.items()]
    if is_a(value, "polars", "DataFrame"):
        return list(value.get_columns())
    return list(value.columns) if is_a(value, "pyarrow", "Table", "RecordBatch") else None


def _of_column(value: Any) -> tuple[Any, Any, bool]:
    """An array or a list, its gaps if it has no mark for them, and whether it had a zone."""
    if is_a(value, "pandas.arrays", "ArrowExtensionArray"):
        value = value.__arrow_array__()
    if is_a(value, "pyarrow", "Array", "ChunkedArray"):
        from pyarrow import types

        if types.is_dictionary(value.type):
            value = value.cast(value.type.value_type)
        if types.is_nested(value.type):
            return value.to_pylist(), None, False
        if types.is_integer(value.type) and value.null_count:
            return np.asarray(value.fill_null(0)), np.asarray(value.is_null()), False
        return np.asarray(value), None, bool(getattr(value.type, "tz", None))
    if is_a(value, "polars", "Series"):
        if value.dtype.is_nested() or str(value.dtype).endswith("128"):
            return value.to_list(), None, False
        if value.dtype.is_integer() and value.null_count():
            return value.fill_null(0).to_numpy(), value.is_null().to_numpy(), False
        return value.to_numpy(), None, bool(getattr(value.dtype, "time_zone", None))
    if getattr(getattr(value, "dtype", None), "tz", None):
        return np.asarray(value, value.dtype.base), None, True
    if is_a(value, "pandas.api.extensions", "ExtensionArray"):
        if value.dtype.kind in "iu" and not is_a(value, "pandas.arrays", "SparseArray"):
            return value.to_numpy(f"{value.dtype.kind}8", na_value=0), value.isna(), False
        if value.dtype.kind not in "Mmf":
            value = value.astype(object)
    array = np.asarray(value)
    return array.astype(object) if array.dtype.kind == "T" else array, None, False


def _of_array(data: Array, name: str) -> tuple[Array, Tick]:
    if data.dtype.kind in "SU":
        return data, Tick("texts")
    if data.dtype.kind == "f" or (data.dtype.kind == "u" and data.max(initial=0) >= 2**63):
        return data.astype(data.dtype.newbyteorder("="), copy=False), Tick("numbers")
    if data.dtype.kind in "iub":
        return data.astype(np.int64, copy=False), Tick("numbers")
    if data.dtype.kind not in "Mm":
        raise _not_times(name, [data.dtype.type])
    unit, multiple = np.datetime_data(data.dtype)
    if unit in ("Y", "M"):
        if data.dtype.kind == "m":
            raise TypeError(f"{name} must not count months or years, which are of no one length")
        if np.any((data < np.datetime64(-(10**12), "Y")) | (data > np.datetime64(10**12, "Y"))):
            raise ValueError(f"{name} has a date that is too far off to count its days")
        data, unit, multiple = data.astype("M8[D]"), "D", 1
    ticks = data.view(np.dtype(np.int64).newbyteorder(data.dtype.byteorder))
    size = None if unit == "generic" else multiple * _UNITS[unit]
    kind = "dates" if data.dtype.kind == "M" else "durations"
    return ticks.astype(np.int64, copy=False), Tick(kind, size)


def _scalars(x: Operand) -> Array:
    """The same times as objects, to be joined with those of another dtype."""
    if x.unit.kind in ("dates", "durations") and x.unit.size:
        name = next(name for name, size in _UNITS.items() if x.unit.size == size)
        data = x.data.view(f"{'M' if x.unit.kind == 'dates' else 'm'}8[{name}]")
        items = [f"{item}+00:00" if x.unit.is_zoned else item for item in data.flat]
    else:
        items = list(x.data.flat)
    objects = np.fromiter(items, object, len(items)).reshape(x.data.shape)
    objects[x.data == gap_in(x.data)] = None
    return objects


def _of_scalars(items: list[Any], name: str) -> tuple[Array, Tick]:
    kinds = set(map(type, items))
    if items and all(issubclass(kind, _TEXTS) for kind in kinds):
        return np.fromiter(items, object, len(items)), Tick("texts")
    if items and kinds <= {float, int, np.float64, np.int64}:
        data = np.array(items)
        if data.dtype.kind in "iu" or (data.dtype.kind == "f" and not (abs(data) >= 2**53).any()):
            return _of_array(data, name)
    is_missing = np.array(list(map(is_gap, items)), np.bool_)
    present = [item for item, gap in zip(items, is_missing.tolist(), strict=True) if not gap]
    kinds = set(map(type, present))
    if not present:
        return np.full(len(items), NO_TIME), Tick(None)
    if kinds == {np.datetime64} and len({x.dtype for x in present}) == 1:
        values, unit = _of_array(np.array(present), name)
        unit = unit._replace(is_zoned=False)
    elif all(issubclass(kind, _DATES) for kind in kinds):
        values, unit = _of_scalars(list(map(_spelt, present)), name)
    elif all(issubclass(kind, _DURATIONS) for kind in kinds):
        values, unit = _of_array(np.array(list(map(_timedelta64, present))), name)
    elif all(issubclass(kind, _NUMBERS) for kind in kinds) and np.timedelta64 not in kinds:
        values, unit = _numbers(present, name), Tick("numbers")
    else:
        raise _not_times(name, kinds)
    ticks = np.full(len(items), gap_in(values), values.dtype)
    ticks[~is_missing] = values
    return ticks, unit


def _not_times(name: str, kinds: Iterable[type]) -> TypeError:
    given = " and ".join(sorted(kind.__name__ for kind in kinds))
    return TypeError(f"{name} must hold times of one kind, with no scale of their own, not {given}")


def _spelt(date: Any) -> Any:
    """In ISO's spelling, which keeps every digit whatever the year."""
    if isinstance(date, np.datetime64):
        return str(date.astype("M8[D]") if date.dtype.name[-2] in "YM" else date)
    if isinstance(date, datetime.datetime) and (offset := date.utcoffset()) is not None:
        if hasattr(date, "to_datetime64"):
            return f"{date.to_datetime64()}+00:00"
        return f"{np.datetime64(date.replace(tzinfo=None)) - np.timedelta64(offset)}+00:00"
    return date if isinstance(date, _TEXTS) else date.isoformat()


def _timedelta64(duration: Any) -> Any:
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


def _count_of(fill: Any, unit: Tick) -> Any:
    """The count that a fill value of dates stands for. A number is one already."""
    if fill.dtype.kind not in "Mm":
        return fill
    ticks, own = _of_array(np.array([fill]), "a fill value")
    count, rest = divmod(int(ticks[0]) * (own.size or 1), unit.size or 1)
    return count if not rest and abs(count) < 2**63 else NO_TIME


def letters(texts: Array) -> Any:
    """One axis of texts, as the extension takes them."""
    if texts.dtype.kind == "O" or not texts.itemsize:
        return texts.tolist()
    return np.require(texts, texts.dtype.newbyteorder("="), ["C", "A", "E"])


def counted(x: Operand, is_strict: bool = True) -> Operand:
    """Texts as ticks: ISO dates with no leap seconds, or else numbers, as STK's files have.

    If it is not strict, a date may have any spelling, and a leap second ends its day.
    """
    if x.unit.kind != "texts":
        return x
    texts, name = x.data.ravel(), x.part.name
    days, nanoseconds, forms = _core.read_dates(letters(texts))
    is_iso = np.isin(forms, list(b"iez"))
    others = [text.strip() for text in texts[~is_iso].astype(str).tolist()]
    if not is_iso.any() and all(x in _BLANKS or _core.number(x) is not None for x in others):
        ticks, unit = _of_scalars([None if x in _BLANKS else _number(x) for x in others], name)
        return x._replace(data=ticks.reshape(x.data.shape), unit=unit)
    others = list(compress(others, forms[~is_iso] != ord("n" if is_strict else "o")))
    if other := next((x[:60] for x in others if x not in _BLANKS), None):
        raise ValueError(f"{name} holds {other!r}, which is no ISO date: utc2et reads other kinds")
    is_naive, is_zoned = (bool((forms == ord(form)).any()) for form in "iz")
    if is_strict and (nanoseconds >= _NANOSECONDS_A_DAY).any():
        raise ValueError(f"{name} holds a leap second: pass both time and at through utc2et first")
    if is_strict and is_naive and is_zoned:
        raise TypeError(f"{name} has rows with a time zone, and rows without")
    if not is_strict:
        nanoseconds = np.minimum(nanoseconds, _NANOSECONDS_A_DAY - 1) // 1000 * 1000
    # The coarsest unit that holds them reaches furthest.
    step = next(step for step in (10**9, 1000, 1) if not (nanoseconds % step).any())
    if (int(abs(days).max()) + 1) * (_NANOSECONDS_A_DAY // step) >= 2**63:
        raise ValueError(f"{name} has nanoseconds, so it must lie between 1678 and 2262")
    ticks = marked(
        days * (_NANOSECONDS_A_DAY // step) + nanoseconds // step, np.isin(forms, list(b"n?"))
    )
    unit = Tick("dates", step * _UNITS["ns"], is_zoned if is_naive or is_zoned else None)
    return x._replace(data=ticks.reshape(x.data.shape), unit=unit)


def _number(text: str) -> float | None:
    return int(text) if re.fullmatch("[+-]?[0-9]{1,20}", text) else _core.number(text)


def in_unit(x: Operand, size: int) -> Array:
    """The int64 ticks of `x` in a unit that divides its own.

    `OverflowError` if they do not fit, where NumPy would let them wrap round.
    """
    ticks: Array = x.data
    if (factor := (x.unit.size or size) // size) == 1:
        return ticks
    is_time = ticks != NO_TIME
    furthest = int(np.max(abs(ticks), where=is_time, initial=0))
    if furthest * factor >= 2**63:
        raise OverflowError
    return np.where(is_time, ticks * factor, NO_TIME) if furthest else ticks
