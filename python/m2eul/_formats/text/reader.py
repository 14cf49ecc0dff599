"""Reads delimited text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial

from ... import _core
from ..common import forms
from ..common.columns import Contradiction
from ..common.decoding import Text
from ..common.lines import Block, Lines
from ..common.rows import Rest, Rows, parse
from ..common.source import Source
from ..common.table import Batch, Problem, Request, Table
from ..common.workers import Workers
from .layout import Layout, sniff
from .multiline import gathered

# The bytes that the layout is found in, which must reach past any preamble.
_HEAD = 2**21
_SKIPPED = "rows of empty cells", "comments that look like data"


def recognises(_source: Source, _request: Request) -> bool:
    return True


def read(source: Source, request: Request) -> Table:
    remarks: list[str] = []
    lines = Lines(Text(source, request.encoding, remarks), request.workers)
    lines.skip(request.skip_rows)
    layout = _layout(lines, source, request)
    lines.skip(layout.first_line - lines.number)
    remarks += [f"{source.name}: {remark}" for remark in layout.choice.remarks]

    def all_rows() -> Iterator[Rows]:
        counts, firsts = Counter[str](), dict[str, int]()
        for rows, rest in _parsed(lines.blocks(width=layout.width), layout, request.workers):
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

    def batch(rows: Rows) -> Batch:
        r, reason = forms.of_columns(rows.numbers, request, rows.place, layout.choice.is_named)
        return Batch(r, [rows.cells], rows.place, lambda k: rows.reason(k) or reason(k), rows.done)

    header = layout.header or [f"column{column + 1}" for column in range(layout.width)]
    others = layout.choice.others(layout.width)
    attitudes = all_rows() if layout.lines == 1 else gathered(all_rows(), layout.lines)
    return Table(
        [header[column] for column in others],
        (partial(batch, rows) for rows in attitudes),
        source.size,
        places=others,
        advice=lambda place: _advice(layout, int(place.split()[-1])),
        remarks=remarks,
    )


def _layout(lines: Lines, source: Source, request: Request) -> Layout:
    """A slow pipe is read until its lines show a layout."""
    head = ""
    while True:
        head = lines.ahead(_HEAD, len(head.encode()))
        try:
            return sniff(head, lines.number, request)
        except Problem as problem:
            if (
                not source.is_live
                or len(head.encode()) >= _HEAD
                or isinstance(problem, Contradiction)
            ):
                raise


def _parsed(
    blocks: Iterator[Block], layout: Layout, workers: Workers
) -> Iterator[tuple[Rows, Rest]]:
    """Each block is parsed as if it started a record. Where a quoted cell runs on into it from the
    block before, that proves wrong, and it is parsed again with the start of that record."""
    chosen, others = layout.choice.columns, layout.choice.others(layout.width)
    parser = _core.Parser(ord(layout.delimiter), layout.width, chosen, others, layout.joined)
    begun: Block | None = None
    for block, (rows, rest) in workers.map(lambda x: (x, parse(parser, len(chosen), x)), blocks):
        if begun is not None:
            block = Block(begun.data + block.data, begun.first_line, block.done)
            rows, rest = parse(parser, len(chosen), block)
        yield rows, rest
        begun = None
        if rest.unfinished is not None:
            start, line = rest.unfinished
            begun = Block(block.data[start:], line, block.done)
    if begun is not None:
        raise Problem(f"line {begun.first_line}: a quote is never closed")


def _advice(layout: Layout, line: int) -> str:
    if line <= layout.preamble:
        return f" (if the data come later, try --skip-rows {layout.preamble})"
    if line == layout.first_line and layout.lines == 1:
        return f" (check --input and --columns; if it is not data, use --skip-rows {line})"
    return ""
