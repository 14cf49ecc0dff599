"""Writes Parquet."""

from __future__ import annotations

import json
from contextlib import nullcontext, suppress
from typing import Any, BinaryIO

import numpy as np

from ..._core import Cells
from ..._types import Floats
from ..common.table import Table
from . import pyarrow

# A group of rows is written once it has this many rows, or bytes.
_ROWS, _BYTES = 2**17, 2**24


class ParquetWriter:
    """Carried columns keep their types. Those that were read as text stay text."""

    def __init__(self, file: BinaryIO, table: Table, angles: list[str]) -> None:
        self._arrow, self._file = pyarrow(), file
        self._metadata = {
            f"m2eul.{key}": x if isinstance(x, str) else json.dumps(x)
            for key, x in table.metadata.items()
        }
        self._writer: Any = None
        self._waiting: list[Any] = []
        self._rows = self._bytes = 0
        # Most programs cannot open a file in which names repeat.
        names: dict[str, None] = {}
        for place, name in enumerate(table.names, 1):
            while not name or name in names or name in angles:
                name = f"{name or 'column'}_{place}"
            names[name] = None
        self._own, self._names = list(names), [*names, *angles]

    def encode(self, carried: list[Any], angles: Floats) -> Any:
        columns = []
        for item in [*carried, *angles.T]:
            if isinstance(item, Cells):
                columns += [self._strings(item, k, len(angles)) for k in range(item.width)]
            else:
                columns.append(self._typed(item) if isinstance(item, np.ndarray) else item)
        return self._arrow.RecordBatch.from_arrays(columns, self._names)

    def _strings(self, cells: Cells, column: int, rows: int) -> Any:
        buffers = map(self._arrow.py_buffer, cells.packed(column, rows))
        return self._arrow.Array.from_buffers(self._arrow.string(), rows, [None, *buffers])

    def _typed(self, column: Any) -> Any:
        arrow = self._arrow
        column = np.ascontiguousarray(column, column.dtype.newbyteorder("="))
        if column.dtype in (np.float64, np.int64):
            # `arrow.array` would import pandas, which takes as long as a million rows.
            kind, data = arrow.from_numpy_dtype(column.dtype), arrow.py_buffer(column)
            return arrow.Array.from_buffers(kind, len(column), [None, data])
        try:
            return arrow.array(column)
        except arrow.ArrowException:
            return arrow.array(list(map(str, column)), "string")

    def write(self, batch: Any) -> None:
        self._waiting.append(batch)
        self._rows += len(batch)
        self._bytes += batch.get_total_buffer_size()
        if self._rows >= _ROWS or self._bytes > _BYTES:
            self._flush()

    def _flush(self) -> None:
        table = self._arrow.Table.from_batches(self._waiting)
        table = table.replace_schema_metadata(self._metadata or None)
        self._waiting, self._rows, self._bytes = [], 0, 0
        if self._writer is None:
            # Angles do not compress.
            own = self._own
            options = {
                "compression": dict.fromkeys(self._names, "none") | dict.fromkeys(own, "snappy"),
                "use_dictionary": [name for name in own if self._repeats(table[name])],
                "write_statistics": own,
            }
            self._writer = self._arrow.parquet.ParquetWriter(self._file, table.schema, **options)
        self._writer.write_table(table)

    def _repeats(self, column: Any) -> bool:
        """Whether a column starts as text with few different values, which a dictionary suits."""
        if self._arrow.types.is_primitive(column.type):
            return False
        first = list(map(str, column[:1000].to_pylist()))
        return 2 * len(set(first)) <= len(first)

    def close(self, is_whole: bool) -> None:
        if is_whole and self._waiting:
            self._flush()
        if self._writer is not None:
            # If the work has stopped, the fault that stopped it is the one to report.
            with nullcontext() if is_whole else suppress(Exception):
                self._writer.close()
