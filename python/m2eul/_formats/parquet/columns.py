"""From Arrow's columns to numbers."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ... import _core
from ..._types import Floats
from . import pyarrow

Shape = tuple[int, ...]


def flat(batch: Any) -> tuple[list[str], list[Any]]:
    """The names and columns of a batch. Each field of a struct is one, as in orientation.x."""
    names, columns = [], []
    waiting = list(zip(batch.schema.names, batch.columns, strict=True))
    while waiting:
        name, column = waiting.pop(0)
        if pyarrow().types.is_struct(column.type):
            fields = (f"{name}.{field.name}" for field in column.type)
            waiting[:0] = zip(fields, column.flatten(), strict=True)
        else:
            names.append(name)
            columns.append(column)
    return names, columns


def _is_tensor(column: Any) -> bool:
    return getattr(column.type, "extension_name", "") == "arrow.fixed_shape_tensor"


def _storage(column: Any) -> Any:
    return getattr(column, "storage", column)


def holds_lists(column: Any) -> bool:
    return bool(_storage(column).type.num_fields)


def shape_of(column: Any) -> Shape:
    """That of most of a column's values, if they are lists that could hold an attitude."""
    shapes: Counter[Shape] = Counter()
    if _is_tensor(column):
        stored = column.type.shape
        shapes[tuple(stored[k] for k in column.type.permutation or range(len(stored)))] += 1
    elif holds_lists(column):
        for value in islice(filter(None, _storage(column).to_pylist()), 200):
            with suppress(ValueError, TypeError):
                shapes[np.array(value, float).shape] += 1
    return next((shape for shape, _ in shapes.most_common() if 4 <= math.prod(shape) <= 16), ())


def numbers(column: Any, shape: Shape) -> Floats:
    """A column's values, with NaN for each that is not numbers of this shape."""
    if shape and _is_tensor(column):
        stored = numbers(column.storage, (math.prod(shape),)).reshape(-1, *column.type.shape)
        return stored.transpose(0, *(1 + k for k in column.type.permutation or range(len(shape))))
    column = _storage(column)
    with suppress(pyarrow().ArrowException):
        return _lists(column, shape) if shape else _scalars(column)
    return np.full((len(column), *shape), np.nan)


def _lists(column: Any, shape: Shape) -> Floats:
    from pyarrow import compute

    fits = _scalars(compute.list_value_length(column)) == shape[0]
    fitting = column if fits.all() else compute.filter(column, fits)
    items = numbers(compute.list_flatten(fitting), shape[1:])
    found = np.full((len(column), *shape), np.nan)
    found[fits] = items.reshape(-1, *shape)
    return found


def _scalars(column: Any) -> Floats:
    arrow = pyarrow()
    if column.type != arrow.float64():
        try:
            column = column.cast("float64", safe=False)
        except arrow.ArrowInvalid:  # One bad string fails the cast of them all.
            cells = column.cast("string").to_pylist()
            return np.array([_core.number((cell or "").strip()) for cell in cells], float)
    if column.null_count or not len(column):
        return np.asarray(column)
    # Converting it in pyarrow would import pandas, which takes as long as a million rows.
    return np.frombuffer(column.buffers()[1], np.float64, len(column), 8 * column.offset)
