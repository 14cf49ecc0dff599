"""Reads delimited text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ... import _core
from ..common import tabular
from ..common.columns import Contradiction
from ..common.decoding import Text
from ..common.lines import Lines, Passage
from ..common.rows import Rest, Rows, parse
from ..common.source import Source
from ..common.table import Batch, Problem, Request, Table
from ..common.workers import Workers
from .layout import Layout, sniff
from .multiline import gathered
from .times import sniff_times

# The bytes that the layout is found in, which must reach past any preamble.
_HEAD = 2**21
_SKIPPED = "rows of empty cells", "comments that look like data"


def recognises(_source: Source, _request: Request) -> bool:
    return True


def read(source: Source, request: Request) -> Table:
    text = Text(source, request.encoding)
    lines, remarks = Lines(text, request.workers), text.remarks
    lines.skip(request.skip_rows)
    layout = _layout(lines, source, request)
    lines.skip(layout.first_line - lines.number)

    def all_rows() -> Iterator[Rows]:
        counts, firsts = Counter[str](), dict[str, int]()
        for rows, rest in _parsed(lines.blocks(width=layout.width), layout, request.workers):
            if request.is_a_time:
                rows = rows._replace(numbers=np.zeros((len(rows.lines), 1)))
                rows.numbers[rest.ragged_rows] = np.nan
            yield rows
            rest.check()
            for kind, skipped in zip(_SKIPPED, (rest.empty_rows, rest.commented_rows), strict=True):
                if skipped:
                    counts[kind] += len(skipped)
                    firsts.setdefault(kind, skipped[0])
        for kind, first in firsts.items():
            remarks.append(f"{source.name}: skipped {kind}: {counts[kind]}, first at line {first}")
        if lines.ends_inside_a_number(layout.delimiter):
            remarks.append(
                f"{source.name}: line {lines.number - 1}: the file may be cut off: it has no last "
                "line end, and its last number is shorter than those above it"
            )

    def batch_of(rows: Rows) -> Batch:
        advice = partial(_advice, layout, rows)
        return Batch(rows.numbers, [rows.cells], rows.place, rows.reason, rows.done, advice=advice)

    carried = tabular.names(layout.header, layout.choice.others(layout.width))
    attitudes = all_rows() if layout.lines == 1 else gathered(all_rows(), layout.lines)
    jobs = (partial(batch_of, rows) for rows in attitudes)
    table = tabular.table(source.name, request, layout.choice, carried, jobs, source.size)
    remarks += table.remarks
    return replace(table, remarks=remarks)


def _layout(lines: Lines, source: Source, request: Request) -> Layout:
    """A slow pipe is read until its lines show a layout."""
    head = ""
    while True:
        head = lines.ahead(_HEAD, len(head.encode()))
        try:
            return (sniff_times if request.is_a_time else sniff)(head, lines.number, request)
        except Problem as problem:
            if (
                not source.is_live
                or len(head.encode()) >= _HEAD
                or isinstance(problem, Contradiction)
            ):
                raise


def _parsed(
    blocks: Iterator[Passage], layout: Layout, workers: Workers
) -> Iterator[tuple[Rows, Rest]]:
    """Each block is parsed as if it started a record. Where a quoted cell runs on into it from the
    block before, that proves wrong, and it is parsed again with the start of that record."""
    chosen, others = layout.choice.columns, layout.choice.others(layout.width)
    parser = _core.Parser(ord(layout.delimiter), layout.width, chosen, others, layout.joined)
    begun: Passage | None = None
    for block, (rows, rest) in workers.map(lambda x: (x, parse(parser, len(chosen), x)), blocks):
        if begun is not None:
            block = Passage(begun.data + block.data, begun.first_line, block.done)
            rows, rest = parse(parser, len(chosen), block)
        yield rows, rest
        begun = None
        if rest.unfinished is not None:
            start, line = rest.unfinished
            begun = Passage(block.data[start:], line, block.done)
    if begun is not None:
        raise Problem(f"line {begun.first_line}: a quote is never closed")


def _advice(layout: Layout, rows: Rows, row: int) -> str:
    line = rows.lines[row]
    if line <= layout.preamble:
        return f" (if the data come later, try `skip_rows` {layout.preamble})"
    if line == layout.first_line and layout.lines == 1:
        return f" (check `input` and `columns`; if it is not data, use `skip_rows` {line})"
    return ""
