"""Reads delimited text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TextIO

from ... import _core
from .. import forms, lines
from ..decoding import decoded
from ..lines import Rows
from ..source import Source
from ..table import Batch, Request, Table
from .layout import Layout, sniff
from .multiline import gathered

# Characters in the first read, which must reach past any preamble.
_HEAD = 2**21


def recognises(_source: Source, _request: Request) -> bool:
    return True


def read(source: Source, request: Request) -> Table:
    remarks: list[str] = []
    text = decoded(source, request.encoding, remarks)
    _skip(text, request.skip_rows)
    head, line = text.read(_HEAD), request.skip_rows + 1
    layout = sniff(head if len(head) == _HEAD else head + "\n", line, request)
    remarks += [f"{source.name}: {remark}" for remark in layout.choice.remarks]
    chosen, others = layout.choice.columns, layout.choice.others(layout.width)

    def all_rows() -> Iterator[Rows]:
        reader = _core.Reader(
            layout.first_line, ord(layout.delimiter), layout.width, chosen, others, layout.joined
        )
        block = head.split("\n", layout.first_line - line)[-1]
        while block:
            yield lines.feed(reader, block, len(chosen))
            block = text.read(lines.BLOCK)
        yield lines.feed(reader, "", len(chosen))
        for (first, count), what in (
            (reader.empty_rows, "rows of empty cells"),
            (reader.commented_rows, "comments that look like data"),
        ):
            if count:
                remarks.append(f"{source.name}: skipped {what}: {count}, first at line {first}")

    def batch(rows: Rows) -> Batch:
        r, reason = forms.of_columns(rows.numbers, request, rows.place)
        return Batch(
            r, [rows.cells], rows.place, lambda k: rows.reason(k) or reason(k), source.done
        )

    header = layout.header or [f"column{column + 1}" for column in range(layout.width)]
    batches = map(batch, all_rows() if layout.lines == 1 else gathered(all_rows(), layout.lines))
    return Table(
        [header[column] for column in others],
        batches,
        source.size,
        places=others,
        advice=lambda place: _advice(layout, int(place.split()[-1])),
        remarks=remarks,
    )


def _skip(text: TextIO, count: int) -> None:
    while count and (piece := text.readline(lines.BLOCK)):
        count -= piece.endswith("\n")


def _advice(layout: Layout, line: int) -> str:
    if line <= layout.preamble:
        return f" (if the data come later, try --skip-rows {layout.preamble})"
    if line == layout.first_line and layout.lines == 1:
        return f" (check --input and --columns; if it is not data, use --skip-rows {line})"
    return ""
