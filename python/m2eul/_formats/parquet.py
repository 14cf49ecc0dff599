"""Parquet, through pyarrow."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from .._names import element
from .._types import Floats
from . import columns, forms
from .source import Source
from .table import Batch, Problem, Request, Table, column_of

# The cells in a batch that is read, and the rows in a group that is written.
_CELLS, _GROUP = 2**18, 2**17


def _pyarrow() -> Any:
    try:
        import pyarrow.compute
        import pyarrow.parquet
    except ImportError:
        raise Problem("Parquet needs pyarrow, the extra `parquet`: pip install pyarrow") from None
    return pyarrow


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (_pyarrow().ArrowException, OSError, UnicodeError) as error:
        reason = " ".join(str(error).split())
        raise Problem(f"the Parquet file is cut off or corrupt ({reason})") from None


def recognises(source: Source, _request: Request) -> bool:
    return source.head.startswith(b"PAR1") and b"\0" in source.head


def read(source: Source, request: Request) -> Table:
    arrow, stream = _pyarrow(), source.seekable_file()
    with _reading():
        # Without these limits, pyarrow would hold whole groups of rows.
        options = {"buffer_size": 2**18, "pre_buffer": False, "page_checksum_verification": True}
        file = arrow.parquet.ParquetFile(stream, **options)

    def parts(size: int) -> Iterator[Any]:
        skip = request.skip_rows
        with _reading():
            for part in file.iter_batches(size, use_threads=False):
                if skip < len(part):
                    yield _flat(arrow.table(part.slice(skip)))
                skip = max(0, skip - len(part))
        if file.metadata.num_rows <= request.skip_rows:
            yield _flat(file.schema_arrow.empty_table())

    # Each number of a short list is a column too. `cells` says where in the file's own it is.
    first = next(parts(200))
    shapes = list(map(_shape, first.columns))
    cells = [(k, index) for k, shape in enumerate(shapes) for index in np.ndindex(shape)]
    header = [element(first.column_names[k], index) for k, index in cells]

    def numbers(part: Any, chosen: list[tuple[int, tuple[int, ...]]]) -> Floats:
        found = {k: np.moveaxis(_numbers(part.column(k), shapes[k]), 0, -1) for k in dict(chosen)}
        return np.array([found[k][index] for k, index in chosen]).T

    choice = columns.choose(request, header, numbers(first, cells))
    chosen = [cells[place] for place in choice.columns]
    # A list is carried whole, unless all of it is the attitude.
    others = {cells[place][0]: place for place in choice.others(len(cells))}

    def batches() -> Iterator[Batch]:
        done = request.skip_rows
        for part in parts(max(1, _CELLS // len(header))):
            place = partial(lambda first, row: f"row {first + row + 1}", done)
            r, reason = forms.of_columns(numbers(part, chosen), request, place)
            done += len(part)
            yield Batch(r, [part.column(k) for k in others], place, reason, done)

    names, places = [first.column_names[k] for k in others], list(others.values())
    remarks = [f"{source.name}: {remark}" for remark in choice.remarks]
    return Table(names, batches(), file.metadata.num_rows, places=places, remarks=remarks)


def _shape(column: Any) -> tuple[int, ...]:
    """That of most of a column's values, if they are lists that could hold an attitude."""
    shapes: Counter[tuple[int, ...]] = Counter()
    if column.type.num_fields:
        for value in column.drop_null().to_pylist():
            with suppress(ValueError, TypeError):
                shapes[np.array(value, float).shape] += 1
    return next((shape for shape, _ in shapes.most_common() if 4 <= math.prod(shape) <= 16), ())


def _numbers(column: Any, shape: tuple[int, ...]) -> Floats:
    """A column's values, with NaN for any that is not numbers of this shape."""
    arrow = _pyarrow()
    with suppress(arrow.ArrowException):
        if not shape:
            return np.asarray(column.cast("float64", safe=False))
        fits = np.asarray(arrow.compute.list_value_length(column)) == shape[0]
        items = _numbers(arrow.compute.list_flatten(column.filter(fits)), shape[1:])
        numbers = np.full((len(column), *shape), np.nan)
        numbers[fits] = items.reshape(-1, *shape)
        return numbers
    return np.full((len(column), *shape), np.nan)


def _flat(table: Any) -> Any:
    """Gives each field of a struct a column of its own, as in orientation.x."""
    while any(_pyarrow().types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


class ParquetWriter:
    """Carried columns keep their types. Those that were read as text stay text."""

    def __init__(self, file: BinaryIO, table: Table, angles: list[str]) -> None:
        self._arrow, self._file = _pyarrow(), file
        self._writer: Any = None
        self._waiting: list[Any] = []
        # Most programs cannot open a file in which names repeat.
        self._names: list[str] = []
        for place, name in enumerate(table.names, 1):
            while not name or name in (*self._names, *angles):
                name = f"{name or 'column'}_{place}"
            self._names.append(name)
        self._names += angles

    def write(self, carried: list[Any], angles: Floats) -> None:
        found = [column_of(carried, k, len(angles)) for k in range(len(self._names) - 3)]
        self._waiting.append(self._arrow.table([*map(self._typed, found), *angles.T], self._names))
        if sum(map(len, self._waiting)) >= _GROUP or sum(t.nbytes for t in self._waiting) > 2**24:
            self._flush()

    def _typed(self, column: Any) -> Any:
        if isinstance(column, list):
            return self._arrow.array(column, "string")
        if not isinstance(column, np.ndarray):
            return column
        try:
            return self._arrow.array(column.astype(column.dtype.newbyteorder("=")))
        except self._arrow.ArrowException:
            return self._arrow.array(list(map(str, column)), "string")

    def _flush(self) -> None:
        table, self._waiting = self._arrow.concat_tables(self._waiting), []
        if self._writer is None:
            # Angles do not compress, and only text is likely to repeat.
            own, numeric = self._names[:-3], self._arrow.types.is_primitive
            options = {
                "compression": dict.fromkeys(self._names, "none") | dict.fromkeys(own, "snappy"),
                "use_dictionary": [name for name in own if not numeric(table[name].type)],
                "write_statistics": own,
            }
            self._writer = self._arrow.parquet.ParquetWriter(self._file, table.schema, **options)
        self._writer.write_table(table)

    def close(self, is_whole: bool) -> None:
        if is_whole and self._waiting:
            self._flush()
        if self._writer is not None:
            with suppress(*() if is_whole else (Exception,)):
                self._writer.close()
