"""The columns that are carried from the input to the output.

Each item of a batch's `carried` is `Cells`, of which one row stands for all, or a NumPy or Arrow
column.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._core import Cells


def column_of(carried: list[Any], column: int, rows: int) -> Any:
    """One of the carried columns, as an array or as a list of strings."""
    for item in carried:
        width = item.width if isinstance(item, Cells) else 1
        if column >= width:
            column -= width
        elif isinstance(item, Cells):
            texts = item.column(column)
            return texts if len(texts) == rows else texts * rows
        else:
            return item
    raise IndexError(column)


def as_text(column: Any) -> Cells:
    if isinstance(column, Cells):
        return column
    if isinstance(column, np.ndarray):
        if column.dtype.kind == "S":
            column = np.char.decode(column, "utf-8", "replace")
        is_pythons = column.dtype == float or column.dtype.kind in "iu"
        return Cells(list(map(str, column.tolist() if is_pythons else column)))
    if str(column.type).startswith("duration"):
        counts = as_text(column.cast("int64")).column(0)
        return Cells([count and f"{count} {column.type.unit}" for count in counts])
    try:
        texts = column.cast("large_string")
    except (NotImplementedError, ValueError):
        if getattr(column.type, "tz", None):
            return _in_utc(column)
        return Cells(["" if value is None else str(value) for value in column.to_pylist()])
    if texts.null_count:
        texts = texts.fill_null("")
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets or bytes(8), np.int64)[texts.offset :][: len(texts) + 1]
    return Cells.unpacked(starts, np.frombuffer(data or b"", np.uint8))


def _in_utc(column: Any) -> Cells:
    """Dates in a zone that Arrow cannot look up. On Windows it may know no zone at all."""
    dates = as_text(column.cast(f"timestamp[{column.type.unit}]")).column(0)
    return Cells([date and f"{date}Z" for date in dates])


def without(carried: list[Any], column: int, rows: int) -> list[Any]:
    """All the carried columns but one."""
    columns = []
    for item in carried:
        if isinstance(item, Cells) and item.width > 1:
            parts = (item.packed(k, rows) for k in range(item.width))
            columns += [Cells.unpacked(offsets.astype(np.int64), data) for offsets, data in parts]
        else:
            columns.append(item)
    return columns[:column] + columns[column + 1 :]
