"""Writes angles as CSV or as .npy, a batch at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, BinaryIO

import numpy as np
from numpy.lib import format as npy

from .. import _core
from .conventions import Convention
from .table import Batch, Table

if TYPE_CHECKING:
    from .._types import Floats


class CsvWriter:
    def __init__(self, file: BinaryIO, table: Table, convention: Convention) -> None:
        self._file = file
        # The header waits for the first batch, so that an early fault prints nothing.
        names = [f"{name}_{convention.unit}" for name in convention.names]
        self._header = _core.csv_header(table.names + names)

    def write(self, batch: Batch, angles: Floats) -> None:
        if isinstance(batch.carried, _core.Cells):
            rows = _core.csv_rows(batch.carried, angles)
        else:
            rows = _core.csv_rows(None, np.hstack([batch.carried, angles], dtype=np.float64))
        self._file.writelines([self._header, rows])
        self._header = b""

    def finish(self) -> None:
        self._file.flush()


class NpyWriter:
    def __init__(self, file: BinaryIO, table: Table) -> None:
        self._file = file
        self._shape = table.shape
        self._rows = 0
        self._write_header()

    def write(self, _batch: Batch, angles: Floats) -> None:
        self._file.write(angles.data)
        self._rows += len(angles)

    def finish(self) -> None:
        if self._shape is None:
            # NumPy pads a header so that its first axis can grow in place.
            self._file.seek(0)
            self._write_header()
        self._file.flush()

    def _write_header(self) -> None:
        shape = (self._rows,) if self._shape is None else self._shape
        header = {"descr": np.dtype(np.float64).str, "fortran_order": False, "shape": (*shape, 3)}
        npy.write_array_header_1_0(self._file, header)
