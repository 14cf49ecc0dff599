"""NumPy's .npy format."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from .._names import element
from .._types import Array, Floats
from .common import columns, forms, tabular
from .common.source import Source, refuse_if_cut
from .common.table import Batch, Job, Problem, Request, Table

_BYTES_A_BATCH = _LONGEST_ROW = 2**20
_LONGEST_HEADER = 60_000
_CORES = {"matrix": [(3, 3)], "pose": [(3, 4), (4, 4)]}

Header = tuple[tuple[int, ...], bool, np.dtype[Any]]


def recognises(source: Source, _request: Request) -> bool:
    return source.head.startswith(npy.MAGIC_PREFIX) or source.name.lower().endswith(".npy")


def read(source: Source, request: Request) -> Table:
    return read_file(source.seekable_file(), source.name, request)


def is_stack(shape: tuple[int, ...], request: Request) -> bool:
    return request.columns is None and shape[-2:] in _CORES.get(request.form, [])


def read_file(file: BinaryIO, name: str, request: Request) -> Table:
    """Take a stack of attitudes, or a table with one attitude among the columns of each row."""
    from .._arrays.results import blocks

    whole, is_fortran, dtype = _checked_header(file, "iufMSU" if request.is_a_time else "fiub")
    if request.is_a_time and not dtype.names and len(whole) < 2:
        whole = (*whole, 1)
    stacked = not (dtype.names or request.is_a_time) and is_stack(whole, request)
    ndim = len(whole) - (0 if dtype.names else 2 if stacked else 1)
    least = 1 if request.is_a_time else forms.COUNTS[request.form][0]
    if not (dtype.names or stacked) and (not whole or whole[-1] < least):
        raise Problem(
            f"shape {whole} does not fit `input` {request.form}: use matrix for "
            "(..., 3, 3), pose for (..., 3, 4) or (..., 4, 4), or a style for (..., 4)"
        )
    if request.skip_rows and not ndim:
        raise Problem("`skip_rows` would skip its only attitude")
    shape, core = whole[:ndim], whole[ndim:]
    shape = (max(shape[0] - request.skip_rows, 0), *shape[1:]) if ndim else ()
    if (row_size := math.prod(core) * dtype.itemsize) > _LONGEST_ROW:
        raise Problem(f"a row of shape {whole} has too many columns: is the array transposed?")
    fields = _fields(dtype)
    width = len(fields) if fields else 0 if stacked else core[0]
    end = file.seek(0, io.SEEK_END)

    def runs(limit: int) -> Iterator[Array]:
        file.seek(end - math.prod(shape) * row_size)
        for block in blocks(shape, limit):
            count = np.broadcast_to(0, shape)[block].size
            data = b"" if is_fortran else file.read(count * row_size)
            refuse_if_cut(file, end)
            if is_fortran:  # Its rows are scattered, so it is mapped for as long as they take.
                start = end - math.prod(whole) * dtype.itemsize
                data = np.memmap(file, dtype, "r", start, whole, "F")[request.skip_rows :][
                    block
                ].tobytes()
            yield np.ndarray((count, *core), dtype, data)

    def column(rows: Any, k: int) -> Any:
        if not fields:
            # An integer may be a time stamp, with more digits than a float has.
            return rows[:, k].astype(np.float64) if dtype.kind in "fb" else rows[:, k]
        field, index = list(fields.values())[k]
        return rows[field][(slice(None), *index)]

    def numbers(rows: Array, chosen: list[int]) -> Array:
        if not chosen:
            return np.empty((len(rows), 0))
        if not fields:
            return rows[:, chosen]
        found = (column(rows, k) for k in chosen)
        gaps = np.full(len(rows), np.nan)
        return np.stack([x if x.dtype.kind in "fiub" else gaps for x in found], 1)

    choice = columns.Choice([], [])
    if not (stacked or request.is_a_time):
        sample = numbers(next(runs(200)), list(range(width))).astype(np.float64)
        choice = columns.choose(request, list(fields) or None, sample)
    others = choice.others(width)

    def place(done: int, row: int) -> str:
        index = [int(i) for i in np.unravel_index(done + row, shape or (1,))]
        return f"index {[index[0] + request.skip_rows, *index[1:]]}"

    def batch_of(rows: Array, before: int) -> Batch:
        attitudes = rows if stacked else numbers(rows, choice.columns)
        carried = [column(rows, k) for k in others]
        return Batch(attitudes, carried, partial(place, before), lambda _: None, before + len(rows))

    def jobs() -> Iterator[Job]:
        before = 0
        for rows in runs(max(1, _BYTES_A_BATCH // max(row_size, 72))):
            yield partial(batch_of, rows, before)
            before += len(rows)

    carried = tabular.names(list(fields), others)
    return replace(
        tabular.table(name, request, choice, carried, jobs(), math.prod(shape)), shape=shape
    )


def _fields(dtype: np.dtype[Any]) -> dict[str, tuple[str, tuple[int, ...]]]:
    """The columns of a record array. A field that is an array gives one for each element."""
    return {
        element(name, index): (name, index)
        for name in dtype.names or ()
        for index in np.ndindex(dtype[name].shape)
    }


def _checked_header(file: BinaryIO, kinds: str) -> Header:
    shape, fortran, dtype = header(file)
    if dtype.hasobject:
        raise Problem("the file holds pickled objects, which are never loaded: save plain numbers")
    if dtype.kind not in kinds and not dtype.names:
        raise Problem(f"the array must hold real numbers, not {dtype}")
    start = file.tell()
    size, needed = file.seek(0, io.SEEK_END) - start, math.prod(shape) * dtype.itemsize
    if size != needed:
        raise Problem(f"shape {shape} of {dtype} takes {needed} bytes, but the file has {size}")
    return shape, fortran and len(shape) > 1 and needed > 0, dtype


def header(stream: Any) -> Header:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = _header_of_any_version(stream)
            np.broadcast_to(0, found[0])  # NumPy can have this shape.
    except Exception as error:  # NumPy parses the header as Python, with errors of every kind.
        raise Problem(f"not a readable .npy file (a pickle is never loaded): {error}") from None
    return found


def _header_of_any_version(stream: Any) -> Header:
    major, _ = npy.read_magic(stream)
    if major == 1:
        return npy.read_array_header_1_0(stream)
    if major == 2:
        return npy.read_array_header_2_0(stream)
    # Version 3 is version 2 in UTF-8. A header is a Python literal, so escapes say the same.
    length = min(int.from_bytes(stream.read(4), "little"), _LONGEST_HEADER)
    escaped = stream.read(length).decode().encode("ascii", "backslashreplace")
    again = io.BytesIO(len(escaped).to_bytes(4, "little") + escaped)
    return npy.read_array_header_2_0(again, _LONGEST_HEADER)


class NpyWriter:
    """Writes the angles alone."""

    def __init__(self, file: BinaryIO, table: Table, angles: list[str]) -> None:
        self._file, self._width = file, len(angles)
        self._shape = table.shape
        self._rows = 0
        self._write_header()

    def encode(self, _carried: list[Any], angles: Floats) -> Floats:
        return angles

    def write(self, angles: Floats) -> None:
        self._file.write(angles.data)
        self._rows += len(angles)

    def close(self, is_whole: bool) -> None:
        if is_whole and self._shape is None:
            # NumPy pads a header so that its first axis can grow in place.
            self._file.seek(0)
            self._write_header()

    def _write_header(self) -> None:
        shape = (*((self._rows,) if self._shape is None else self._shape), self._width)
        fields = {"descr": np.dtype(np.float64).str, "fortran_order": False, "shape": shape}
        npy.write_array_header_1_0(self._file, fields)
