"""Takes a table to its output, a block of rows at a time.

| step | runs | what it does |
| --- | --- | --- |
| `table.jobs` | in order | Reads or samples. Text is read and parsed on the way, on any thread |
| `Converter.convert` | on any thread | Makes the block's matrices, and factors them |
| `Converter.follow` | in order | Follows a series, and stops at the first bad row |
| `Writer.encode` | on any thread | Prints and compresses |
| `Writer.write` | in order | Writes |

The blocks do not depend on the count of threads, so neither does the output.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from .._formats.common.table import Table, Writer
from .._formats.common.workers import Workers
from .._types import Floats
from .convert import Converter
from .plot import Plot


class _Angles(NamedTuple):
    """What is left of a batch once its matrices have been let go."""

    carried: list[Any]
    angles: Floats
    done: int


def run(
    table: Table,
    converter: Converter,
    writer: Writer[Any],
    plot: Plot | None,
    workers: Workers,
) -> Iterator[int]:
    """Yield how much of the table is done, after each block."""

    def followed() -> Iterator[_Angles]:
        for batch, angles in converter.follow(workers.map(converter.convert, table.jobs)):
            if plot:
                plot.add(batch, angles[:, :3])
            yield _Angles(batch.carried, angles, batch.done)

    def encode(block: _Angles) -> tuple[Any, int]:
        return writer.encode(block.carried, block.angles), block.done

    def write(block: tuple[Any, int]) -> int:
        piece, done = block
        writer.write(piece)
        return done

    return workers.map(write, workers.map(encode, followed()), in_turn=True)
