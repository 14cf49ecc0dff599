"""Reads Parquet."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from ..._names import element
from ..._types import Array, Floats
from ..common import tabular
from ..common.columns import choose
from ..common.source import Source
from ..common.table import Batch, Job, Problem, Reason, Request, Table
from . import columns, pyarrow
from .columns import Shape

# The bytes in a batch, and the rows that the columns are chosen by.
_BYTES, _SAMPLE = 2**20, 200

# Each number of a short list counts as a column too. This is its list's column, and its index.
Cell = tuple[int, Shape]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (pyarrow().ArrowException, OSError, UnicodeError) as error:
        reason = " ".join(str(error).split())
        raise Problem(f"the Parquet file is cut off or corrupt ({reason})") from None


def recognises(source: Source, _request: Request) -> bool:
    return source.head.startswith(b"PAR1") and b"\0" in source.head


def read(source: Source, request: Request) -> Table:
    arrow, stream = pyarrow(), source.seekable_file()
    with _reading():
        if stream.name == source.name and source.name.isascii():
            stream = arrow.OSFile(source.name)  # Read so, it needs no GIL.
            source.callback(stream.close)
        # Without these limits, pyarrow would hold whole groups of rows.
        options = {"buffer_size": 2**18, "pre_buffer": False, "page_checksum_verification": True}
        file = arrow.parquet.ParquetFile(stream, **options)

    names, first = columns.flat(next(_batches(file, _SAMPLE, request.skip_rows)))
    shapes = _shapes(file, first, request.skip_rows)
    cells = [(k, index) for k, shape in enumerate(shapes) for index in np.ndindex(shape)]
    header = [element(names[k], index) for k, index in cells]
    choice = choose(request, header, _numbers(first, shapes, cells))
    chosen = [cells[place] for place in choice.columns]
    # A list is carried whole, unless all of it is the attitude.
    others = {cells[place][0]: place for place in choice.others(len(cells))}
    indexes = _range_indexes(file)

    def batch_of(part: Any, before: int) -> Batch:
        def place(row: int) -> str:
            return f"row {before + row + 1}"

        def reason(row: int) -> Reason | None:
            if (gaps := np.flatnonzero(np.isnan(numbers[row]))).size:
                return Reason(f"{header[choice.columns[gaps[0]]]} is missing, or is not a number")
            return None

        _, own = columns.flat(part)
        numbers = _numbers(own, shapes, chosen)
        rows = np.arange(before, before + len(part)) if indexes else 0
        carried = [own[k] for k in others] + [x.start + x.step * rows for x in indexes.values()]
        return Batch(numbers, carried, place, reason, before + len(part))

    def jobs() -> Iterator[Job]:
        before = request.skip_rows
        parts = _batches(file, _batch_size(file, first), request.skip_rows)
        drawn = request.workers.map(lambda _: next(parts, None), count(), in_turn=True)
        while (part := next(drawn)) is not None:
            yield partial(batch_of, part, before)
            before += len(part)

    carried = {place: names[k] for k, place in others.items()} | dict(
        enumerate(indexes, len(cells))
    )
    return tabular.table(source.name, request, choice, carried, jobs(), file.metadata.num_rows)


def _groups(file: Any) -> tuple[Array, Array]:
    """The rows in each group of them, and its bytes before they are decoded."""
    groups = list(map(file.metadata.row_group, range(file.metadata.num_row_groups)))
    return np.array([x.num_rows for x in groups]), np.array([x.total_byte_size for x in groups])


def _batch_size(file: Any, first: list[Any]) -> int:
    stored = _groups(file)[1].sum() / max(file.metadata.num_rows, 1)
    decoded = sum(column.nbytes / max(len(column), 1) for column in first)
    return max(1, int(_BYTES / max(stored, decoded, 40)))


def _batches(file: Any, size: int, skip: int) -> Iterator[Any]:
    """There is always one, if only to give the columns. Those of long values have fewer rows."""
    arrow, (rows, stored), done = pyarrow(), _groups(file), 0
    ends, widths = np.cumsum(rows), stored / np.maximum(rows, 1)

    def fitting(decoded: float) -> int:
        first, last = np.searchsorted(ends, [done, done + size], "right")
        most = int(_BYTES / max(decoded, *widths[first : last + 1], 1))
        return size if 4 * most > size else max(most, 1)

    with _reading():
        for batch in file.iter_batches(fitting(0), use_threads=False) if len(rows) else ():
            if skip < done + len(batch):
                yield batch.slice(max(0, skip - done))
            done += len(batch)
            file.reader.set_batch_size(fitting(batch.get_total_buffer_size() / max(len(batch), 1)))
        if done != file.metadata.num_rows:
            raise OSError(f"it has {done} of its {file.metadata.num_rows} rows")
    if done <= skip:
        empty = [arrow.nulls(0, field.type) for field in file.schema_arrow]
        yield arrow.RecordBatch.from_arrays(empty, schema=file.schema_arrow)


def _shapes(file: Any, first: list[Any], skip: int) -> list[Shape]:
    """The shape of each column's values. A column of lists is read until it has some."""
    shapes = list(map(columns.shape_of, first))
    late = {
        k for k, x in enumerate(first) if not shapes[k] and columns.holds_lists(x) and _is_blank(x)
    }
    batches = _batches(file, _batch_size(file, first), skip)
    while late and (batch := next(batches, None)) is not None:
        _, own = columns.flat(batch)
        for k in [k for k in late if not _is_blank(own[k])]:
            shapes[k] = columns.shape_of(own[k])
            late.remove(k)
    return shapes


def _is_blank(lists: Any) -> bool:
    """Whether each is missing or empty."""
    return lists.null_count == len(lists) or not any(lists.to_pylist())


def _numbers(own: list[Any], shapes: list[Shape], chosen: list[Cell]) -> Floats:
    found = {k: columns.numbers(own[k], shapes[k]) for k in dict(chosen)}
    table = np.empty((len(own[0]) if own else 0, len(chosen)), order="F")
    for place, (k, index) in enumerate(chosen):
        table[:, place] = found[k].T[index[::-1]]
    return table


def _range_indexes(file: Any) -> dict[str, range]:
    """pandas keeps an index of evenly spaced integers as no more than a note in the metadata."""
    found = {}
    with suppress(KeyError, TypeError, ValueError):
        notes = json.loads(file.schema_arrow.metadata[b"pandas"])["index_columns"]
        for note in (note for note in notes if isinstance(note, dict)):
            index, name = range(note["start"], note["stop"], note["step"]), note["name"]
            is_default = name is None and index == range(len(index))
            if len(index) == file.metadata.num_rows and not is_default:
                found["__index_level_0__" if name is None else str(name)] = index
    return found
