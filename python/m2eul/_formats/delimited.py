"""Writes CSV and TSV."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from .. import _core
from .._types import Floats
from .table import Table, Writer


def writer(
    delimiter: str, compressed: bool = False
) -> Callable[[BinaryIO, Table, list[str]], Writer]:
    return partial(_DelimitedWriter, delimiter, compressed)


class _DelimitedWriter:
    def __init__(
        self, delimiter: str, compressed: bool, file: BinaryIO, table: Table, angles: list[str]
    ) -> None:
        import zlib

        self._file, self._delimiter = file, delimiter
        # Digits gain little from the slower levels.
        self._gzip = zlib.compressobj(1, wbits=zlib.MAX_WBITS | 16) if compressed else None
        # The header waits for the first batch, so that an early fault prints nothing.
        names = [_core.Cells([name]) for name in table.names + angles]
        self._header = _core.csv_rows(names, np.empty((1, 0)), delimiter)

    def write(self, carried: list[Any], angles: Floats) -> None:
        # Floats next to the angles are written as they are, with no strings in between.
        texts = len(carried)
        while texts and isinstance(last := carried[texts - 1], np.ndarray) and last.dtype == float:
            texts -= 1
        carried, angles = carried[:texts], np.column_stack([*carried[texts:], angles])
        self._put(_core.csv_rows(list(map(_as_text, carried)), angles, self._delimiter))

    def _put(self, rows: bytes) -> None:
        for data in (self._header, rows):
            self._file.write(self._gzip.compress(data) if self._gzip else data)
        self._header = b""

    def close(self, is_whole: bool) -> None:
        if is_whole:
            self._put(b"")
            self._file.write(self._gzip.flush() if self._gzip else b"")


def _as_text(column: Any) -> _core.Cells:
    if isinstance(column, _core.Cells):
        return column
    if isinstance(column, np.ndarray):
        if column.dtype.kind == "S":
            column = np.char.decode(column, "utf-8", "replace")
        return _core.Cells(list(map(str, column.tolist() if column.dtype == float else column)))
    try:
        texts = column.cast("string").to_pylist()
    except (NotImplementedError, ValueError):
        texts = column.to_pylist()
    return _core.Cells(["" if text is None else str(text) for text in texts])
