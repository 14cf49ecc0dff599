"""Reads delimited text."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, TextIO

from .. import _core
from .arguments import Arguments
from .conventions import FORMS
from .decoding import decoded
from .files import Source
from .layout import Layout, sniff
from .report import Problem
from .table import Batch, Table

if TYPE_CHECKING:
    from .._types import Array

# Characters a read. The first read is longer, to reach past any preamble.
_HEAD, _BLOCK = 2**21, 2**19


def read(source: Source, arguments: Arguments) -> Table:
    remarks: list[str] = []
    text = decoded(source, arguments.encoding, remarks)
    with _placing(source.name):
        _skip(text, arguments.skip_rows)
        head, line = text.read(_HEAD), arguments.skip_rows + 1
        layout = sniff(head if len(head) == _HEAD else head + "\n", line, arguments)
    remarks += [f"{source.name}: {remark}" for remark in layout.remarks]

    def batches() -> Iterator[Batch]:
        reader = _core.Reader(
            layout.first_line, ord(layout.delimiter), layout.width, layout.columns
        )
        block = head.split("\n", layout.first_line - line)[-1]
        while True:
            with _placing(source.name):
                numbers, lines, cells, fault = reader.feed(block)
                following = block and text.read(_BLOCK)
            attitudes = numbers.reshape(-1, *FORMS[arguments.input])
            blame = partial(_blame, source.name, layout, lines)
            yield Batch(attitudes, cells, blame, source.bytes_read, fault)
            if not block:
                break
            block = following
        for (first, count), what in (
            (reader.empty_rows, "rows of empty cells"),
            (reader.commented_rows, "comments that look like data"),
        ):
            if count:
                remarks.append(f"{source.name}: skipped {what}: {count}, first at line {first}")

    header = layout.header or [f"column{column + 1}" for column in range(layout.width)]
    names = [name for column, name in enumerate(header) if column not in layout.columns]
    return Table(names, None, batches(), remarks)


def _skip(text: TextIO, lines: int) -> None:
    while lines and (piece := text.readline(_BLOCK)):
        lines -= piece.endswith("\n")


def _blame(name: str, layout: Layout, lines: Array, row: int, reason: str) -> str:
    line, advice = lines[row], ""
    if line <= layout.preamble:
        advice = f" (if the data come later, try --skip-rows {layout.preamble})"
    elif line == layout.first_line:
        advice = f" (check --input and --columns; if it is not data, use --skip-rows {line})"
    return f"{name}: line {line}: {reason}{advice}"


@contextmanager
def _placing(name: str) -> Iterator[None]:
    """Name the file in whatever goes wrong with reading it."""
    try:
        yield
    except Problem as problem:
        raise Problem(f"{name}: {problem}") from None
    except UnicodeError as error:
        raise Problem(f"{name}: {error}: name the right --encoding") from None
    except ValueError as error:
        line, reason = error.args
        raise Problem(f"{name}: line {line}: {reason}") from None
