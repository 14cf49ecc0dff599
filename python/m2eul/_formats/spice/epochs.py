"""The epochs to sample kernels at, as a table in whose batches `r` is ephemeris time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from ..common.carried import without
from ..common.source import Source
from ..common.table import Batch, Epochs, Job, Problem, Reason, Request, Table, placing
from .column import TimeColumn
from .loaded import Loaded

BATCH = 2**14
# TDB gains and loses up to this share of the time that passes on Earth.
_DRIFT = 4e-10

Reader = Callable[[Source, Request], Table]


def stepped(kernels: Loaded, asked: Epochs) -> Table:
    start, stop, step = asked.start, asked.stop, asked.step
    assert start is not None
    first, count = kernels.epoch(start, "`start`"), 1
    last = first if stop is None else kernels.epoch(stop, "`stop`")
    if step is not None:
        if (span := last - first) < 0:
            raise Problem(f"`stop` {stop} is before `start` {start}")
        # A step that lands on the stop by the clock misses it a little in ephemeris time.
        slack = min(abs(span) * _DRIFT + 4 * math.ulp(abs(first) + span), 0.004, step / 2)
        if not (steps := (span + slack) / step) < 2**53:
            raise Problem(f"`step` {step} is too short to tell the epochs apart")
        count = math.floor(steps) + 1

    def batch(k: int) -> Batch:
        counts = np.arange(k, end := min(k + BATCH, count))
        et = np.minimum(first + counts * (step or 0.0), last)
        return Batch(et, [], lambda _: "", lambda _: None, end)

    return Table([], (partial(batch, k) for k in range(0, count, BATCH)), count)


def tabled(kernels: Loaded, request: Request, stack: ExitStack, read: Reader) -> Table:
    """The times of a table, which `read` opens."""
    asked = request.epochs
    assert asked
    assert asked.times
    source = stack.enter_context(Source(asked.times))
    blaming = partial(placing, source.name, is_another_file=True)
    request.workers.is_starved = source.is_starved

    def is_a_time(line: str) -> bool:
        return asked.time_system is None and kernels.is_a_time(line)

    with blaming():
        own = Request(
            delimiter=request.delimiter,
            skip_rows=request.skip_rows,
            encoding=request.encoding,
            array=request.array,
            workers=request.workers,
            is_a_time=is_a_time,
        )
        table = read(source, own)
        first = next((batch for job in table.jobs if len((batch := job()).r)), None)
        if first is None:
            raise Problem("the file has no times")
        column = TimeColumn(kernels, table, first, asked)

    def dated(job: Job) -> Batch:
        with blaming():
            batch = job()
            et, others = column.epochs(batch), without(batch.carried, column.place, len(batch.r))
        return Batch(
            et,
            others,
            lambda row: f"{source.name}: {batch.place(row)}",
            lambda row: Reason(column.why_not(batch, row), names_its_file=True),
            batch.done,
        )

    def jobs() -> Iterator[Job]:
        with blaming():
            yield from (partial(dated, job) for job in chain([lambda: first], table.jobs))
        table.remarks += [f"{source.name}: {remark}" for remark in column.remarks]

    names = [name for k, name in enumerate(table.names) if k != column.place]
    return replace(table, names=names, jobs=jobs(), time=None if column.is_list else "utc")
